"""The layer for fixed-form Fortran: external subroutines, and the file that declares them."""

from dataclasses import dataclass

from header import HANDLES, Function, Parameter, Role
from source import indent

STRUCTURE_SIZES = {"chimflow_rigid": 6, "chimflow_load": 3}
# Each type in the layer's own source, and as the include file spells it.
SPELLING = {
    "integer(c_int)": "integer*4",
    "integer(c_int64_t)": "integer*8",
    "real(c_double)": "real*8",
    "character(len=*)": "character*(*)",
}
INT, HANDLE, REAL, STRING = SPELLING
NUMBERS = {"int": INT, "int64_t": HANDLE, "double": REAL}


@dataclass(frozen=True)
class _Dummy:
    name: str
    kind: str
    shape: str = ""
    attributes: str = ""
    own_kind: str = ""


def _bind(p: Parameter, has_callback: str) -> tuple[list[_Dummy], str]:
    """The dummy arguments for a C parameter, and what is passed to C."""
    name = p.name
    match p.role:
        case Role.HANDLE:
            return [_Dummy(name, HANDLE)], f"transfer({name}, c_null_ptr)"
        case Role.NEW_HANDLE:
            return [_Dummy(name, HANDLE)], "lent"
        case Role.STRING:
            return [_Dummy(name, STRING)], f"trim({name}) // c_null_char"
        case Role.TEXT:
            return [_Dummy(name, STRING)], "lent"
        case Role.CALLBACK:
            kind = p.base.removeprefix("chimflow_").removesuffix("_fn")
            dummy = _Dummy(name, "external", own_kind=f"procedure({kind}_routine)")
            return [dummy], f"c_funloc(relay_{kind})"
        case Role.USER if has_callback:
            return [], f"transfer(c_funloc({has_callback}), c_null_ptr)"
        case Role.USER:
            return [], "c_null_ptr"
    if p.base in STRUCTURE_SIZES:
        shape = f"({STRUCTURE_SIZES[p.base]})"
        return [_Dummy(name, REAL, shape)], f"{name}_copy"
    shape = {Role.ARRAY: "(*)", Role.MATRIX: "(3, 3)"}.get(p.role, "")
    dummy = _Dummy(name, NUMBERS[p.base], shape, ", target" * p.nullable)
    if p.nullable and p.role is Role.ARRAY:
        given = _Dummy(f"has_{name}", INT)
        return [dummy, given], f"merge(c_loc({name}), c_null_ptr, {given.name} /= 0)"
    return [dummy], f"c_loc({name})" if p.nullable else name


def _signature(f: Function) -> tuple[list[_Dummy], str]:
    """All dummy arguments, the result last, and the call to C."""
    callback = next((p.name for p in f.parameters if p.role is Role.CALLBACK), "")
    bound = [_bind(p, callback) for p in f.parameters]
    if f.returns in HANDLES:
        result = _Dummy("handle", HANDLE)
    elif f.returns == "char":
        result = _Dummy("text", STRING)
    else:
        result = _Dummy("ierr" if f.parameters else "number", INT)
    dummies = [dummy for some, _ in bound for dummy in some]
    return [*dummies, result], f"c_{f.stem}({', '.join(actual for _, actual in bound)})"


def _heading(f: Function, dummies: list[_Dummy]) -> str:
    return f"subroutine chimf_{f.stem}({', '.join(d.name for d in dummies)})"


def subroutine(f: Function) -> list[str]:
    """The external subroutine that stands for a C function."""
    dummies, call = _signature(f)
    body = ["use chimflow_relays", "implicit none"]
    body += [f"{d.own_kind or d.kind}{d.attributes} :: {d.name}{d.shape}" for d in dummies]
    before, after = [], []
    for p in f.parameters:
        if p.base in STRUCTURE_SIZES:
            body.append(f"type({p.base}) :: {p.name}_copy")
            if p.const:
                before.append(f"{p.name}_copy = transfer({p.name}, {p.name}_copy)")
            else:
                after.append(f"{p.name} = transfer({p.name}_copy, {p.name})")
        elif p.role in (Role.NEW_HANDLE, Role.TEXT):
            body.append("type(c_ptr) :: lent")
            value = "string_at(lent)" if p.role is Role.TEXT else f"transfer(lent, {p.name})"
            after.append(f"{p.name} = {value}")
        elif f.stem.endswith("destroy"):
            after.append(f"{p.name} = 0")
    value = {"int": call, "char": f"string_at({call})"}.get(f.returns, f"transfer({call}, handle)")
    body += [*before, f"{dummies[-1].name} = {value}", *(f"if (ierr == 0) {s}" for s in after)]
    return [f"recursive {_heading(f, dummies)}", *indent(body), "end subroutine", ""]


def interface(f: Function) -> list[str]:
    """The subroutine's declaration, which turns a wrong type into a compile error."""
    dummies, _ = _signature(f)
    by_kind: dict[str, list[str]] = {}
    for d in dummies:
        by_kind.setdefault(SPELLING.get(d.kind, d.kind), []).append(d.name + d.shape)
    declared = [f"{kind} {', '.join(names)}" for kind, names in by_kind.items()]
    return [_heading(f, dummies), *indent(declared), "end subroutine"]
