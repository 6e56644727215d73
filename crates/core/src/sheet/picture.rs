//! A user's own photograph or scan.

use std::sync::Arc;

use imagesize::ImageType;

use crate::message::{Result, Text};

#[derive(Debug, Clone)]
pub struct Picture {
    pub caption: Text,
    pub bytes: Arc<[u8]>,
    /// `png` or `jpeg`: its file's extension, and the end of its media type.
    pub format: &'static str,
    /// Width and height, neither of them zero.
    pub pixels: (usize, usize),
}

impl Picture {
    /// Only the header is read, so a picture that is damaged further on passes.
    pub fn new(caption: Text, bytes: impl Into<Arc<[u8]>>) -> Result<Self> {
        let bytes = bytes.into();
        let format = match imagesize::image_type(&bytes) {
            Ok(ImageType::Png) => Some("png"),
            Ok(ImageType::Jpeg) => Some("jpeg"),
            _ => None,
        };
        let size = imagesize::blob_size(&bytes).ok();
        match format.zip(size.filter(|size| size.width > 0 && size.height > 0)) {
            Some((format, size)) => Ok(Self {
                caption,
                bytes,
                format,
                pixels: (size.width, size.height),
            }),
            None => Err(fault!("report.not_a_picture")),
        }
    }
}
