from truefront.cli.console import long_table, say
from truefront.exact.explaining import words
from truefront.exact.explaining.explanation import Explanation


def show_explanation(explanation: Explanation) -> None:
    status = words.status(explanation)
    say(f"{explanation.instance.name}: {status}, in {explanation.seconds:.3g} s")
    for sentence in (*words.answer(explanation), *words.caveats(explanation)):
        say(sentence)
    for title, header, rows in words.tables(explanation):
        say(f"\n{title}")
        long_table(header, [[*row] for row in rows], (0, 1, 2))
