"""Excel and OpenDocument workbooks. A sheet goes on as tab-separated text."""
