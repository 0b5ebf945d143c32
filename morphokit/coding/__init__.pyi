from ._document import DocumentCoder
from ._skeleton_codec import skeleton_decode, skeleton_encode, stream_info

__all__ = ["DocumentCoder", "skeleton_decode", "skeleton_encode", "stream_info"]
