"""Messages in the page's words. The readers and searches write theirs for the command line."""


def in_page_words(message: str) -> str:
    return message
