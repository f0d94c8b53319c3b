"""The book's build: it runs the ledgers, and makes pages and downloads from their records."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
CHAPTERS = ROOT / "chapters"
