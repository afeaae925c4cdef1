"""Why a workbook may not be relied on. It heads each sheet, and the command repeats it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from streams.report.records import Faults
from streams.wording.catalogue import say
from streams.wording.formatting import Row


@dataclass(frozen=True)
class Cautions:
    doubts: Counter[str]  # keys for `say`, with how many funds each applies to
    faults: Faults
    gaps: Sequence[tuple[str, Sequence[object]]] = ()  # in a period's record: keys, with their values

    def general(self, language: str) -> list[str]:
        faults, found = self.faults, list(self.gaps)
        if faults.archive != "live":
            found.append(("caution_archive", ()))
        if faults.unread:
            parts = [say(part, language) for part in dict.fromkeys(faults.unread)]
            found.append(("caution_unread", [_some(parts, language)]))
        if faults.rejected or faults.more_rejected:
            key = "caution_more_rejected" if faults.more_rejected else "caution_rejected"
            found.append((key, [f"{len(faults.rejected):,}"]))
        if faults.receivers:
            found.append(("caution_receivers", [_some([each["name"] for each in faults.receivers], language)]))
        return [say(key, language, *values) for key, values in found]

    def lines(self, language: str) -> list[str]:
        general = [say("label", language, say("caution", language), text) for text in self.general(language)]
        return general + [say("doubted", language, say(key, language), count) for key, count in self.doubts.items()]

    def of_fund(self, fund: Row, language: str) -> str:
        calm = "see_cautions" if self.lines(language) else "no_doubt"
        return "\n".join(say(doubt, language) for doubt in fund["doubts"] or [calm])


def counted(funds: Iterable[Row]) -> Counter[str]:
    return Counter(doubt for fund in funds for doubt in fund["doubts"])


def holding(**doubts: object) -> list[str]:
    return [f"doubt_{doubt}" for doubt, holds in doubts.items() if holds]


def _some(names: Sequence[str], language: str) -> str:
    return say("comma", language).join([*names[:5], *["…"] * (len(names) > 5)])
