"""The base of every input table: immutable, checked when built, with errors that name the key and the fix."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, ValidationError, model_validator

from solder_fem import units
from solder_fem.errors import InputError, suggestion

if TYPE_CHECKING:
    # Values go in as text with units and come out as numbers, which pydantic's generated signatures cannot say.
    class _Model:
        model_config: ClassVar[ConfigDict]
        model_fields: ClassVar[dict[str, Any]]
        model_fields_set: set[str]

        def __init__(self, /, **keys: Any) -> None: ...
        def model_dump(self, **options: Any) -> dict[str, Any]: ...
        def model_copy(self, *, update: Mapping[str, Any]) -> Self: ...
else:
    _Model = BaseModel


class InputModel(_Model):
    """A table of a study file. Build it with the file's keys as keyword arguments."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True, defer_build=True, allow_inf_nan=False)

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise _first_problem(error) from None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, keys: Any) -> Any:
        if isinstance(keys, Mapping):
            for key in keys:
                if key not in cls.model_fields:
                    raise InputError(f"unknown key. {suggestion(key, cls.model_fields)}", key)
        return keys

    def as_toml(self) -> dict[str, Any]:
        """Every key, defaults too, as a study file would spell it."""
        return self.model_dump(mode="json", exclude_none=True)

    def as_given(self) -> dict[str, Any]:
        """Only the keys that were given, and the one that says which table this is."""
        wanted = self.model_fields_set | {"kind", "law"}
        values = {key: getattr(self, key) for key in type(self).model_fields if key in wanted}
        return {key: spelled(value, InputModel.as_given) for key, value in values.items() if value is not None}


def _first_problem(error: ValidationError) -> InputError:
    first = error.errors()[0]
    key = ".".join(str(part) for part in first["loc"])
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.under(key)
    if first["type"] == "missing":
        return InputError("this key is missing. Add it.", key)
    if first["type"] == "literal_error":
        return InputError(f"{first['input']!r:.60} is not known. Use {first['ctx']['expected']}.", key)
    wanted = {"model_type": "a table", "dict_type": "a table", "tuple_type": "a list in square brackets"}
    advice = f"it should be {wanted[first['type']]}" if first["type"] in wanted else first["msg"].replace("Input", "it")
    return InputError(f"{first['input']!r:.60} does not fit: {advice}.", key)


def spelled(value: Any, table: Callable[[InputModel], Any] = InputModel.as_toml) -> Any:
    """A checked value as a study file would spell it."""
    if isinstance(value, units.Quantity):
        return value.text
    if isinstance(value, InputModel):
        return table(value)
    if isinstance(value, tuple | list):
        return [spelled(item, table) for item in value]
    if isinstance(value, Mapping):
        return {key: spelled(item, table) for key, item in value.items()}
    if isinstance(value, Path):
        return str(value.resolve())
    return value.as_toml() if hasattr(value, "as_toml") else value


def written(default: Any) -> Any:
    """A default as a study file would spell it. It is read like a user's value."""
    return default


def read_with(reader: Callable[[Any], Any]) -> tuple[PlainValidator, PlainSerializer]:
    """Annotations for a key that `reader` checks and converts."""
    return PlainValidator(reader), PlainSerializer(lambda value: spelled(value))


def quantity(*kinds: units.Kind, zero: bool = False) -> Callable[[Any], units.Quantity]:
    """A reader of positive quantities, or with `zero` of those that are not negative."""

    def read(given: Any) -> units.Quantity:
        value = units.parse(given, *kinds)
        if value < 0 or (value == 0 and not zero):
            raise InputError(f'"{value.text}" must be {"zero or more" if zero else "greater than zero"}.')
        return value

    return read


def read_key(given: Any, kind: units.Kind, key: str) -> units.Quantity | None:
    """A positive quantity that is an argument rather than a table's key, if it is given."""
    try:
        return None if given is None else quantity(kind)(given)
    except InputError as error:
        raise error.under(key) from None


def length_between(least: float, most: float) -> Callable[[Any], units.Quantity]:
    """A reader of lengths that catches a slip of the unit, such as m for mm."""

    def read(given: Any) -> units.Quantity:
        value = quantity(units.LENGTH)(given)
        if not least <= value <= most:
            raise InputError(f'"{value.text}" is outside the {least:g} to {most:g} mm that fit here. Check its unit.')
        return value

    return read


def one_of(tag: str, tables: Mapping[str, type[InputModel]], advice: str = "") -> Callable[[Any], InputModel]:
    """A reader of a table whose `tag` key says which of `tables` it is. `advice` follows an unknown one."""

    def read(given: Any) -> InputModel:
        if isinstance(given, InputModel) and type(given) in tables.values():
            return given
        if not isinstance(given, Mapping):
            raise InputError(f'this should be a table with a "{tag}" key.')
        if tag not in given:
            raise InputError(f"this key is missing. Choose from: {', '.join(tables)}.", tag)
        if (name := str(given[tag])) not in tables:
            raise InputError(f'"{name}" is not known. {suggestion(name, tables)}{advice}', tag)
        return tables[name](**given)

    return read


def _plan_lengths(given: Any) -> tuple[units.Quantity, ...]:
    pair = given if isinstance(given, list | tuple) else (given, given)
    if len(pair) != 2:
        raise InputError('give one length, or two for x and y, such as ["5 mm", "4 mm"].')
    return tuple(length_between(0.005, 1000)(item) for item in pair)


Length = Annotated[float, *read_with(quantity(units.LENGTH))]
LengthOrZero = Annotated[float, *read_with(quantity(units.LENGTH, zero=True))]
PlanLengths = Annotated[tuple[float, float], *read_with(_plan_lengths)]
Stress = Annotated[float, *read_with(quantity(units.STRESS))]
StressOrZero = Annotated[float, *read_with(quantity(units.STRESS, zero=True))]
PerStress = Annotated[float, *read_with(quantity(units.PER_STRESS))]
Rate = Annotated[float, *read_with(quantity(units.RATE))]
Time = Annotated[float, *read_with(quantity(units.TIME))]
Temperature = Annotated[float, *read_with(quantity(units.TEMPERATURE))]
Activation = Annotated[float, *read_with(quantity(units.ACTIVATION, zero=True))]
Positive = Annotated[float, Field(strict=True, gt=0, allow_inf_nan=False)]
Count = Annotated[int, Field(strict=True, ge=1)]
