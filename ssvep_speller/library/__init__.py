"""What is stored: sessions, their results and caches, drafts, own words, and display delays."""
