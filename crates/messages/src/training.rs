//! Training networks.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Training;
}
