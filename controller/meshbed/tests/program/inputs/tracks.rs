//! GPS logs and mobility traces, and how an experiment combines them.
