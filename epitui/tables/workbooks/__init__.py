"""Excel and OpenDocument workbooks. Each sheet is converted to tab-separated text."""
