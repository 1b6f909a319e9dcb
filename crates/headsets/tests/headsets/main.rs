mod damage;
mod monitor;
mod published;
mod replay;
mod session;
mod timing;
mod wire;
