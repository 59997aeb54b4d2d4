"""Excel workbooks: their size, their sheets, and what their cells show. Loaded only to read one."""
