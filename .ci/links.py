"""Fails if a page of a built book links to a missing file or heading, or loads anything remote."""

import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str] = set()
        self.links: list[tuple[str, str]] = []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if value and name == "id":
                self.anchors.add(value)
            elif value and name in ("href", "src") and tag != "base":
                self.links.append((tag, value))


def main(root: Path) -> None:
    pages = {path.resolve(): Page(path) for path in root.rglob("*.html")}
    faults = [] if pages else [f"{root} holds no pages"]
    for path, page in pages.items():
        for tag, link in page.links:
            parts = urlsplit(link)
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if parts.netloc:
                is_sound = tag == "a"
            elif parts.fragment and target in pages:
                is_sound = unquote(parts.fragment) in pages[target].anchors
            else:
                is_sound = target.exists()
            if not is_sound:
                faults.append(f"{path.name}: {link}")
    if faults:
        sys.exit("broken links:\n" + "\n".join(faults))
    print(f"the links of {len(pages)} pages are sound")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
