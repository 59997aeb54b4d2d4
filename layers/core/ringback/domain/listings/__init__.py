"""The small rows that let a page of campaigns or events be read without reading their history."""
