mod obf;
mod stored;
mod talker;
mod writing;
