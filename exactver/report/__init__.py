"""Results as people read them: terminal tables, explanations and the HTML page."""
