"""docs/tutorial.md shows what SPY really says."""

import re

from dialogue import SOURCE, Case


class Tutorial(Case):
    def test_the_transcript_is_true(self):
        page = (SOURCE / "docs/tutorial.md").read_text()
        transcript = "".join(re.findall(r"(?ms)^```\n(.*?)^```", page))
        typed = "".join(re.findall(r"(?m)^(?:_|->)(.*\n)", transcript))
        self.assertEqual(self.espion("run", "--spy", typed=typed).rstrip("_\n"), transcript.rstrip())
        self.assertRegex(transcript, r"(?s)NUMBERS 0000.*NUMBERS 0055\nSQUARES 0385")
