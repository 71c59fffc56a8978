"""The local web page. It edits case files and calls the jobs; it holds no physics and no report of its own."""
