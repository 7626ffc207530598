"""Limits on files, set well above real use, so that a mistake is refused at once."""

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 100 * 2**20  # the XML inside a DOCX
MAX_ARCHIVE_MEMBERS = 10_000
MAX_PDF_PAGES = 10_000
MAX_DATA_DEPTH = 30  # JSON and front matter
MAX_HTML_DEPTH = 2_000
MAX_FRONT_MATTER_CHARS = 100_000
MAX_RST_CHARS = 2_000_000
