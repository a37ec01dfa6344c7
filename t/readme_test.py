"""The README's transcripts are what the program says, and the manual's links lead somewhere."""

import re

from dialogue import SOURCE, Case
from travellers import WILD

README = (SOURCE / "README.md").read_text()
TRANSCRIPTS = re.findall(r"(?ms)^```console\n(.*?)^```", README)


def timeless(text):
    return re.sub(r"\d\d[./]\d\d[./]\d\d|T=\d+\.\d\d", "TIME", text)


class Readme(Case):
    def test_the_first_minute(self):
        service = self.serve(None)
        password = re.search(r"DEMO\s+(\S+)\n", service.banner)[1]
        terminal = service.connect()
        # What the user types is in lower case; all else is the service's.
        parts = re.split(r"(?m)(?:^|(?<=^_))([a-z].*)\n", TRANSCRIPTS[0] + "_")
        for expected, typed in zip(parts[::2], [*parts[1::2], None]):
            shown = ""
            while len(timeless(shown)) < len(timeless(expected)):
                shown += terminal.until("(?s).")
                if shown.endswith("PASSWORD:\n"):
                    terminal.type(password)
            self.assertEqual(timeless(shown), timeless(expected))
            if typed:
                terminal.type(typed)

    def test_the_wild_store_is_found(self):
        shown = re.search(r"(?s)\$ espion run wild.asm\n(.*?)```", README)[1]
        self.write("wild.asm", WILD.read_text())
        typed = "".join(line[1:] + "\n" for line in shown.splitlines() if line.startswith("_"))
        said = self.espion("run", "wild.asm", typed=typed, status=1)
        self.assertRegex(said, "(?s)" + ".*".join(map(re.escape, shown.split("...\n"))))

    def test_every_limit_names_a_test_that_exists(self):
        limits = re.findall(r"(?m)^\| (?!What \|)(.*?) \|", (SOURCE / "docs/limits.md").read_text())
        tests = re.findall(r"(?m)^\| `(t/.*?)` \| (.*) \|$", (SOURCE / "t/README.md").read_text())
        self.assertGreater(len(limits), 100)
        self.assertEqual({limit for _, covered in tests for limit in covered.split(" · ")}, set(limits))
        self.assertEqual([name for name, _ in tests if not (SOURCE / name).exists()], [])

    def test_every_link_leads_to_a_file_and_every_page_is_listed(self):
        pages = sorted((SOURCE / "docs").glob("*.md"))
        for page in [SOURCE / "README.md", *pages, *(SOURCE / "docs/formats").glob("*.md")]:
            for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name} links to {target}")
        self.assertEqual([page.name for page in pages if f"(docs/{page.name})" not in README], [])
