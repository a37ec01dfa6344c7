"""docs/race.md shows what SPY really says, with the commands and the mend that the page gives."""

import re
import shlex

from dialogue import SOURCE, Case


class Race(Case):
    def follow(self, commands, transcript):
        assemble, run = (shlex.split(line)[1:] for line in commands.splitlines())
        typed = "".join(re.findall(r"(?m)^(?:_|->)(.*\n)", transcript))
        self.espion(*assemble)
        self.assertEqual(self.espion(*run, typed=typed).rstrip("_\n"), transcript.rstrip())
        return re.findall(r"(?m)^PRIME (\d+)", transcript)

    def test_the_transcripts_are_true_and_the_mend_works(self):
        self.maxDiff = None
        blocks = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", (SOURCE / "docs/race.md").read_text())
        kinds = [kind for kind, _ in blocks]
        mend = kinds.index("diff")
        source = (SOURCE / "docs/examples/primes.asm").read_text()
        self.write("primes.asm", source)
        faulty = self.follow(blocks[0][1], "".join(text for _, text in blocks[1:mend]))
        self.assertEqual(faulty, ["03", "05", "07", "07", "11", "13"])

        old, new = ("".join(re.findall(rf"(?m)^[ {sign}](.*\n)", blocks[mend][1])) for sign in "-+")
        self.assertIn(old, source)
        self.write("primes.asm", source.replace(old, new))
        self.assertEqual(self.follow(blocks[mend + 1][1], blocks[mend + 2][1]), ["02", "03", "05", "07", "11", "13"])
