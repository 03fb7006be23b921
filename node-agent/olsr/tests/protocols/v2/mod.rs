//! OLSRv2, and d2d on top of it.
