//! Tables of positions, as loggers, spreadsheets and simulators write them.
