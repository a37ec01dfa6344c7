"""A case, and its line in a file. ../case.h describes the format and the starting state."""

from dataclasses import dataclass, field

CODE = 0x2000
DATA = 0x3000
TABLES = 0x5000
SPARE_BLOCK = 0x5800
STORAGE_SIZE = 0x200000
BLOCK = 0x800
FENCE = b"\x0a\xff"
EC_MODE = 0x0008
PROBLEM_STATE = 0x0001

# The parts of storage that a case may use, as address and length.
AREAS = ((0x90, 0x10), (0xF00, 0x100), (CODE, 0x3100), (STORAGE_SIZE - 0x100, 0x100))

GPRS = [f"r{n}" for n in range(16)]
FPRS = [f"f{n}" for n in range(0, 8, 2)]
CRS = [f"c{n}" for n in range(16)]
KEYS = [f"key{CODE + n * BLOCK:X}" for n in range(8)]

Fields = dict[str, int]
Stores = list[tuple[int, bytes]]

DEFAULTS: Fields = {
    **dict.fromkeys(["program", "svc", "ilc", "psw", "cc", "mask", "spare"], 0),
    "ia": CODE,
    **{name: 0xA0B0C0D0 + n * 0x01010101 for n, name in enumerate(GPRS)},
    **{name: 0x4112233445566778 + n * 0x0101010101010101 for n, name in enumerate(FPRS)},
    **dict.fromkeys(CRS + KEYS, 0),
}


def background(address: int) -> int:
    if CODE <= address < DATA:
        return FENCE[address % 2]
    return (address * 37 + address // 256 * 11 + 5) % 256


ADDRESSES = [address for start, length in AREAS for address in range(start, start + length)]
OFFSETS = {address: offset for offset, address in enumerate(ADDRESSES)}
BACKGROUND = bytes(map(background, ADDRESSES))


@dataclass
class State:
    fields: Fields
    storage: bytes  # the areas, end to end


@dataclass
class Settings:
    fields: Fields = field(default_factory=dict)
    stores: Stores = field(default_factory=list)

    def words(self) -> list[str]:
        return ([field_word(name, self.fields[name]) for name in DEFAULTS if name in self.fields]
                + [f"@{address:X}={data.hex().upper()}" for address, data in self.stores])


# Translation with 4K pages and 64K segments. Pages 2 to 5 are at their real addresses. Pages 8
# and 9 are the two pages of data, exchanged. Page A is invalid, and page B lies beyond storage.
# Segment 1 is invalid, and the entry of segment 2 is malformed.
PAGED = Settings({"c0": 0x00800000, "c1": TABLES}, [
    (TABLES, bytes.fromhex("F0005040 00000001 F1005040")),
    (TABLES + 0x40, bytes.fromhex("0000 0008 0020 0030 0040 0050 0008 0008 0040 0030 0008 7000")),
])


@dataclass
class Case:
    mnemonic: str
    code: bytes = b""
    settings: Settings = field(default_factory=Settings)
    paged: bool = False
    only_370: bool = False
    situation: str = ""  # what is unusual about its surroundings
    kind: str = ""  # of its values
    flaw: str = ""  # that makes them invalid

    def start(self) -> State:
        layers = [PAGED, self.settings] if self.paged else [self.settings]
        fields = dict(DEFAULTS)
        storage = bytearray(BACKGROUND)
        for layer in layers:
            fields |= layer.fields
        stores = [store for layer in layers for store in layer.stores]
        for address, data in [*stores, (fields["ia"], self.code)]:
            storage[OFFSETS[address]:OFFSETS[address] + len(data)] = data
        return State(fields, bytes(storage))

    def changes(self, after: State) -> Settings:
        before = self.start()
        before.fields["ia"] += len(self.code)
        for name in KEYS:
            before.fields[name] &= 0xF8
        fields = {name: value for name, value in after.fields.items()
                  if value != before.fields[name]}
        return Settings(fields, changed_bytes(before.storage, after.storage))

    def line(self, changes: Settings) -> str:
        return " ".join([self.mnemonic, self.code.hex().upper(), *(["+paged"] * self.paged),
                         *self.settings.words(), "->", *changes.words()])


def field_word(name: str, value: int) -> str:
    return f"{name}={value:0{16 if name in FPRS and value else 1}X}"


def changed_bytes(before: bytes, after: bytes) -> Stores:
    """Runs that are only a few bytes apart are joined."""
    runs: list[list[int]] = []
    for chunk in range(0, len(before) if before != after else 0, 256):
        if before[chunk:chunk + 256] == after[chunk:chunk + 256]:
            continue
        for at in range(chunk, min(chunk + 256, len(before))):
            if before[at] == after[at]:
                continue
            if runs and ADDRESSES[at] - ADDRESSES[runs[-1][1]] <= 4:
                runs[-1][1] = at
            else:
                runs.append([at, at])
    return [(ADDRESSES[first], after[first:last + 1]) for first, last in runs]
