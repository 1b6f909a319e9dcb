mod bad_input;
mod curves;
mod default_method;
mod every_method;
mod lab;
mod stored;
mod support;
