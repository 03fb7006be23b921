//! Charts and HTML reports of meshbed campaigns.
