//! Reading MechatronicUML XMI.

mod fixtures;
