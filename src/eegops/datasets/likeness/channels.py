"""Which channels stand for a recording."""

from collections.abc import Sequence
from zlib import crc32


def fixed_choice(channels: Sequence[str], count: int) -> list[int]:
    """The positions of up to ``count`` channels. The choice depends on their names, and not on their order."""
    return sorted(range(len(channels)), key=lambda index: crc32(channels[index].casefold().encode()))[:count]
