"""One end of a joint: the pad, what covers it, and where the solder touches them.

Depths are measured from the surface that carries the pad, towards the other end of the joint.
"""

from dataclasses import dataclass

# Assumed. Solder that wets a pad's side thins out towards its base, but an element needs some thickness there.
_FOOT = 0.2  # of the height of the wetted side
CLEARANCE = 1.01  # solder that comes nearer than this to the wall of an opening touches it


@dataclass(frozen=True)
class PadStack:
    pad_radius: float
    pad_thickness: float
    opening_radius: float | None = None
    mask_thickness: float = 0.0
    ubm_radius: float | None = None
    ubm_thickness: float = 0.0
    bonded: bool = False  # whether the solder wets the mask
    touches: bool = False  # the opening is wider than the pad, but so little that the solder reaches its wall

    @property
    def flooded(self) -> bool:
        """Solder that wets the mask fills the opening. Any other only rests against its upper edge."""
        return self.touches and self.bonded

    @property
    def covers_pad(self) -> bool:
        return self.opening_radius is not None and self.opening_radius <= self.pad_radius

    @property
    def mask_top(self) -> float:
        """A film has its thickness over what it coats: the pad's rim if it covers that, or else the surface."""
        if self.opening_radius is None:
            return 0.0
        return self.mask_thickness + (self.pad_thickness if self.covers_pad else 0.0)

    @property
    def face(self) -> float:
        """The depth of the metal face that the solder sits on."""
        return self.mask_top + self.ubm_thickness if self.ubm_radius else self.pad_thickness

    @property
    def face_radius(self) -> float:
        return self.ubm_radius or min(self.pad_radius, self.opening_radius or self.pad_radius)

    @property
    def top(self) -> float:
        return max(self.face, self.mask_top)

    @property
    def solder_start(self) -> float:
        """Where the solder begins: short of the face if it wets the metal's side."""
        if self.ubm_radius:
            return self.mask_top
        return self.face if self.covers_pad else 0.0

    @property
    def wets_side(self) -> bool:
        return self.solder_start < self.face

    @property
    def confined(self) -> bool:
        """Whether the wall of the opening gives the solder a neck."""
        return self.touches or (self.covers_pad and not self.ubm_radius)

    @property
    def neck_radius(self) -> float:
        """The solder's radius at `neck_end`, where its surface becomes free."""
        if not (self.confined and self.opening_radius):
            return self._foot
        if self.flooded or self.covers_pad:
            return self.opening_radius
        return max(self.opening_radius / CLEARANCE, (self.face_radius + self.opening_radius) / 2)

    @property
    def foot_radius(self) -> float:
        """The solder's radius at its start."""
        return self.neck_radius if self.flooded else min(self._foot, self.neck_radius)

    @property
    def _foot(self) -> float:
        return self.face_radius + _FOOT * (self.face - self.solder_start)

    @property
    def neck_end(self) -> float:
        return self.mask_top if self.confined else self.solder_start
