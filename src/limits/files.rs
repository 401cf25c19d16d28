//! Limits on other tools' files.

/// Bytes in a file that is read, and in what its XML entities expand to.
pub const FILE_BYTES: usize = 256 << 20;
/// Digits of a number in another tool's file, once its exponent is written out.
pub const FILE_DIGITS: usize = 2_000;
/// Bytes of all the numbers in such a file.
pub const FILE_NUMBER_BYTES: usize = 128 << 20;
/// Bytes in a BIF file, which is much denser than XML.
pub const BIF_BYTES: usize = 64 << 20;
/// Places, and likewise transitions, in an `.slpn` file.
pub const SLPN_NODES: u32 = 4_000_000;
/// Bytes of the net that is made from a Bayesian network.
pub const IMPORT_BYTES: usize = 1 << 30;
/// Elements, texts and comments in an XML file, and likewise its attributes.
pub const XML_NODES: u32 = 20_000_000;
/// Attributes of one XML element.
pub const XML_ATTRIBUTES: usize = 200;
/// Entities that an XML file declares.
pub const XML_ENTITIES: usize = 100;
/// PNML pages inside one another.
pub const PAGE_DEPTH: usize = 200;
