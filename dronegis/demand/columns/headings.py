"""The usual headings of an order file, and notes on the headings that were passed over."""

import re
import shlex
from itertools import product

from dronegis.demand.columns.decimals import stated_texts, usable_texts
from dronegis.files.tables import Column
from dronegis.files.times.dates import readings, resembles_time, split
from dronegis.geo.points.rows import Points
from dronegis.scenario import Demand


def _joined(starts: str, ends: str) -> tuple[str, ...]:
    """Every start followed by every end. A hyphen stands for nothing."""
    names = ("".join(pair).replace("-", "") for pair in product(starts.split(), ends.split()))
    return tuple(filter(None, names))


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_UNITS = "kg kgs kilos kilograms g gr gram grams lb lbs pounds oz ounces -"
DURATION_HEADINGS = _joined(
    "deliverwithin duewithin within duein sla leadtime maxdeliverytime timelimit",
    "- min mins minutes h hrs hours days",
)
"""Headings of a deadline that is counted from the time at which its order is placed."""

_WINDOW = "window timewindow tw deliverywindow deliverytimewindow slot timeslot deliveryslot dropoffwindow"
_PICKUP_WINDOW = "pickupwindow pickuptimewindow pickuptw collectionwindow pickupslot"
_READY = "orderready foodready mealready parcelready packageready sampleready pickupready timeready"
_STARTS, _ENDS = "start starttime from begin open opens earliest", "end endtime to until close closes latest"
_DELIVERY_DATES = Column(
    _joined("delivery scheduled service window slot requesteddelivery route tour", "date day")
    + _joined("date jour", "livraison delivraison")
    + _joined("liefer zustell bezorg lever leverans leverings", "datum tag dato")
    + _joined("fecha data dia", "entrega deentrega consegna diconsegna dostawy")
    + _names("dateofdelivery toimituspaiva toimituspvm")
)

_CERTAIN = {
    "id": _names("orderid id order orderno ordernumber parcelid reference ref"),
    "weight": _joined("weight parcelweight packageweight grossweight mass wt -", _UNITS),
    "weight_unit": _joined("weight wt mass", "unit units uom unitofmeasure"),
    "date": _names("date orderdate"),
    "time": _names(
        "placedmin placed placedat ordertime orderedat createdat time datetime timestamp timemin minute"
    ),
    "deadline": _names("deadlinemin deadline due dueby duetime deliverby promisedby"),
    "deadline_date": (),
    "truck_only": _names("truckonly nodrone"),
    "ready": _names("readymin"),
    "earliest": _names("earliestmin"),
    "latest": _names("latestmin"),
    "pickup_deadline": _names("pickupdeadlinemin"),
    "pickup_date": (),
    "window": _joined("delivery deliverytime time service dropoff -", "window slot windows")
    + _names("deliverytime deliveryhours tw zeitfenster lieferfenster lieferzeitfenster creneau aikaikkuna")
    + _joined("creneau plage", "horaire livraison delivraison")
    + _names("franjahoraria fasciaoraria tijdvak tijdvenster tidsfonster"),
    "pickup_window": _joined("pickup collection pickuptime", "window slot") + _names("pickuptime"),
    "priority": _names(
        "priority prio orderpriority deliverypriority prioritylevel priorityweight urgency prioritat"
    ),
    "origin": (),
    "pickup_name": (),
}
"""A column with one of these headings has the role, whatever it holds. Windows and priorities are checked later."""
_LIKELY = {
    "id": (
        *_joined(
            "order parcel package shipment consignment tracking delivery",
            "id no nr num number ref reference code",
        ),
        *_names(
            "waybill awb bestellnummer auftragsnummer numerocommande numeropedido tilausnumero ordernummer"
        ),
        *_joined("n no numero numerode", "colis commande"),
        *_names("auftrag auftragsnr paketnummer sendungsnummer sampleid"),
    ),
    "weight": (
        *_joined("totalweight orderweight shipmentweight shippingweight actualweight netweight", _UNITS),
        *_joined("productweight itemweight weightin gewicht gewichtin poids peso paino vikt waga", _UNITS),
        *_names("weightmg weightt weighttonnes"),
    ),
    "date": (
        *_names("dateordered dateplaced placeddate placedon orderedon purchasedate createddate creationdate"),
        *_names("datecreated createdon bestelldatum datum datecommande fechapedido fecha tilauspvm pvm"),
    ),
    "time": (
        *_joined(
            "orderdatetime ordertimestamp createdat placedat orderedat timestamp datetime time",
            "- utc local ms",
        ),
        *_names(
            "orderplaced orderplacedat ordercreated ordercreatedat ordered timeordered timeplaced placedtime"
        ),
        *_names(
            "placementtime created createdtime creationtime purchasetime orderpurchasetimestamp requesttime"
        ),
        *_names(
            "requestedat unixtime epoch orderhour bestellzeit uhrzeit zeit heure hora ora tijd kellonaika aika"
        ),
    ),
    "deadline": (
        *_joined(
            "deadline deliverydeadline due promised promiseddelivery latestdelivery deliverby",
            "- time datetime at utc",
        ),
        *_names(
            "deliverbefore requiredby neededby promisetime deadlineminutes deadlinehours lieferfrist frist"
        ),
        *DURATION_HEADINGS,
    ),
    "deadline_date": _joined(
        "deadline due deliverby promised promiseddelivery latestdelivery required", "date"
    ),
    "ready": (
        *_joined("ready readyforpickup available release", "time at from datetime timestamp"),
        *_joined(_READY, "- time at from by datetime timestamp"),
        *_joined("earliestpickup pickupearliest earliestcollection", "- time"),
        *_joined("pickup collect", "after from notbefore"),
        *_joined(_PICKUP_WINDOW, _STARTS),
        *_names("ready readyby readyforpickup abholbereit"),
    ),
    "earliest": (
        *_joined(_WINDOW, _STARTS),
        *_joined("earliest earliestdelivery earliestarrival deliveryearliest earliestdropoff", "- time"),
        *_joined("deliver delivery", "after from notbefore"),
        *_names("notbefore startwindow starttimewindow timefrom fromtime"),
    ),
    "latest": (
        *_joined(_WINDOW, _ENDS),
        *_joined("latest latestarrival deliverylatest latestdropoff", "- time"),
        *_names("notafter endwindow endtimewindow timeto totime deliveryto deliveruntil deliveryuntil"),
    ),
    "pickup_deadline": (
        *_joined("pickupdeadline latestpickup pickuplatest latestcollection pickupdue", "- time"),
        *_joined("pickup collect", "by before until to"),
        *_joined(_PICKUP_WINDOW, _ENDS),
    ),
    "pickup_date": _joined("pickup ready collection", "date"),
    "preparation": _joined(
        "preparation prep preparationtime preptime foodpreparationtime cookingtime readyin",
        "- min mins minutes s sec seconds h hours",
    ),
}
"""A column with one of these headings has the role only if its cells suit the role."""
_DECIDED_BY_CELLS = ("window", "pickup_window", "pickup_date", "priority")
ROLES = {
    role: Column(
        tuple(dict.fromkeys(_CERTAIN.get(role, ()) + _LIKELY.get(role, ()))),
        required=role not in _DECIDED_BY_CELLS,
    )
    for role in _CERTAIN | _LIKELY
}

_LOOKS_LIKE = {
    "weight_unit": r"^(unit|uom|unit of measure)$",
    "weight": r"weight|gewicht|poids|\b(mass|wt|wgt|kgs?|lbs?|oz|grams?|peso)\b",
    "ready": r"\b(ready|(pick ?up|collection) time)\b",
    "window": r"\b(window|slot)\b",
    "deadline": r"deadline|promise|\b(due|sla|latest|eta)\b|deliver\w* (by|before|date|time)",
    "date": r"\b(date|(?<!working )day|datum|fecha)\b",
    "time": r"\b(time|datetime|timestamp|hour|placed|ordered|created)\b|\w at$",
    "id": r"\b(order|parcel|package|shipment|tracking|invoice|job|stop) (id|no|nr|number|code)\b",
}
_MAY_BE_OUTCOME = re.compile(r"(pick ?up|collection|deliver\w*) (time|date)$|\b(actual|delivered|picked)\b")
_OPTIONAL_TIMES = ("ready", "earliest", "latest", "pickup_deadline", "pickup_date", "preparation")
_DATED_ROLES = ("time", "deadline", "earliest", "latest", "ready", "pickup_deadline", "pickup_date")
_CELLS_TRIED = 100


def release_unsuitable_columns(points: Points, demand: Demand) -> None:
    """Take the role from a column whose heading only suggests it, if the cells do not suit it."""
    for role in _LIKELY:
        if role not in points.positions or getattr(demand.columns, role, None):
            continue
        if _CERTAIN.get(role) and Column(_CERTAIN[role]).positions_in([points.heading(role)]):
            continue
        if not _suits(points, role):
            del points.positions[role]


def _suits(points: Points, role: str) -> bool:
    if role in _OPTIONAL_TIMES:
        texts = list(filter(None, stated_texts(points, role)))
        says_whether = role != "preparation" and set(texts) <= {"0", "1"}
        sample = texts[:_CELLS_TRIED]
        return not says_whether and 2 * sum(map(resembles_time, sample)) > len(sample)
    texts = list(filter(None, usable_texts(points, role)))
    if role == "id":
        return len(set(texts)) == len(points.grid.rows) - len(points.grid.problems)
    return 2 * sum(re.search(r"\d", text) is not None for text in texts) > len(texts)


def settle_date_columns(points: Points) -> None:
    """A delivery date or a pickup date alone may record what happened. It counts only as the date of a promise.

    If the file has no other dates, a delivery date gives each order's day. Beside windows, any column of dates does.
    """
    positions = points.positions
    has_windows = "earliest" in positions or "latest" in positions
    delivery_dates = [
        at for at in _DELIVERY_DATES.positions_in(points.grid.header) if at not in positions.values()
    ]
    if "deadline_date" not in positions and has_windows and delivery_dates:
        positions["deadline_date"] = delivery_dates[0]
    if "ready" not in positions and "pickup_deadline" not in positions:
        positions.pop("pickup_date", None)
    if any(_dates_in(points, positions[role]) for role in _DATED_ROLES if role in positions):
        return
    # With no other date, the orders of all these days would be taken for those of one day.
    unused = unused_date_columns(points)
    if not has_windows:
        unused = [at for at in unused if at in delivery_dates and "time" not in positions]
    if len(unused) == 1 and positions.keys().isdisjoint(("date", "deadline_date")):
        positions["date"] = unused[0]


def unused_date_columns(points: Points) -> list[int]:
    """The positions of the unused columns that hold several different dates, whatever their headings."""
    used = {*points.positions.values(), *points.kept_columns.values()}
    return [at for at in range(len(points.grid.header)) if at not in used and len(_dates_in(points, at)) > 1]


def _dates_in(points: Points, position: int) -> set[str]:
    """The dates in an even sample of a column, if most of its cells have one with a day, a month and a year."""
    sample = points.grid.column(position)[:: len(points.grid.rows) // _CELLS_TRIED + 1]
    days = [split(text, True)[0] for text in sample]
    dates = [day for day in days if len(re.findall(r"\d+|[^\W\d_]{2,}", day)) >= 3 and readings(day)]
    return set(dates) if 2 * len(dates) > len(sample) else set()


def note_similar_headings(points: Points) -> None:
    """Name each unused column whose heading looks like that of a role, with the setting that would use it."""
    similar: dict[str, list[str]] = {}
    used = {*points.positions.values(), *points.kept_columns.values()}
    for position, heading in enumerate(points.grid.header):
        if position not in used and (role := _resembled_role(heading)):
            similar.setdefault(role, []).append(heading)
    for role, headings in similar.items():
        instead = f" instead of {points.heading(role)!r}" if role in points.positions else ""
        setting = shlex.quote(f"demand.columns.{role}={headings[0]}")
        may_be_outcome = _MAY_BE_OUTCOME.search(" ".join(heading_words(headings[0])))
        doubt = ", which may record what happened and not what was promised" if may_be_outcome else ""
        points.notes.append(
            f"{role}: not read from {' or '.join(map(repr, headings))}{doubt}; "
            f"to read {headings[0]!r}{instead}, add --set {setting}"
        )


def heading_words(heading: str) -> list[str]:
    """The words of a heading in lower case, whether spaces, punctuation or capitals separate them."""
    return re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def _resembled_role(heading: str) -> str | None:
    words = " ".join(heading_words(heading))
    usual = (
        role
        for role, column in ROLES.items()
        if role not in _DECIDED_BY_CELLS and column.positions_in([heading])
    )
    similar = (role for role, pattern in _LOOKS_LIKE.items() if re.search(pattern, words))
    return next(usual, None) or next(similar, None)
