"""The global synergy value model (GSVM), as the Spectrum Auction Test Suite has it."""

from dataclasses import dataclass

from numpy.random import Generator

from auction import InputError
from scenarios.generators.base import DrawnBids, numbered
from scenarios.generators.parameters import real, whole
from scenarios.generators.spectrum import Bundle, SpectrumBidder, SpectrumModel

_REGIONAL_LIMIT = 4


@dataclass(frozen=True)
class GSVM(SpectrumModel):
    """Licences on two circles, with regional bidders and a national one. Any licences add up."""

    items: int = whole(18, 6, 300, "Licences on sale: 3 for each regional bidder.")
    synergy: float = real(
        0.2, 0, 100, "Each further licence raises a bundle's value by this share."
    )

    def __post_init__(self) -> None:
        if self.items % 3:
            raise InputError("must be a multiple of 3, such as 18", "items")

    @property
    def largest_bundle(self) -> int:
        return self.items if self.legacy else 2 * self.items // 3

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        regions = self.items // 3
        circle = 2 * regions
        high = range(2 * (regions // 3), 4 * (regions // 3))

        def bidder(name: str, wanted: list[int], top: float, limit: int) -> SpectrumBidder:
            base = {item: random.uniform(0, 2 * top if item in high else top) for item in wanted}

            def factor(size: int) -> float:
                return 1 + self.synergy * (size - 1)

            def value(bundle: Bundle) -> float:
                return factor(len(bundle)) * sum(base.get(i, 0) for i in bundle)

            if self.legacy:
                return SpectrumBidder(name, range(self.items), self.items, value, base, factor)
            return SpectrumBidder(name, sorted(wanted), limit, value, base, factor)

        valuations = []
        for region, name in enumerate(numbered("regional", regions)):
            wanted = [(2 * region + step) % circle for step in range(4)]
            wanted += [circle + (region + step) % regions for step in range(2)]
            valuations.append(bidder(name, wanted, 20, _REGIONAL_LIMIT))
        valuations.append(bidder("national", list(range(circle)), 10, circle))
        names = numbered("N", circle) + numbered("R", regions)
        return self.written_out(random, cap, names, valuations)
