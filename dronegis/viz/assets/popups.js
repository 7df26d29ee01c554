// Popups are built from text nodes alone, so a name or a reason is never interpreted as HTML.

const MAX_ORDERS_IN_POPUP = 20;
const ACTIVITY_WORDS = {
  fly: "Flying",
  drive: "Driving",
  take_off: "Taking off",
  land: "Landing",
  load: "Loading",
  unload: "Unloading",
  park: "Parking",
  deliver: "Delivering",
  charge: "Charging",
  wait: "Waiting",
  idle: "Idle",
  ride: "Riding on its truck",
  launch: "Launching",
  hover: "Hovering until its truck is ready",
  recover: "Recovering (drone returns to truck)",
  queue: "Waiting for a charger or a battery",
  swap: "Swapping its battery",
};
const ROLE_WORDS = { warehouse: "Warehouse, which holds the stock", hub: "Hub, supplied by feeder vans" };

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

const formatCount = (count) => count.toLocaleString("en");
const formatMinutes = (minutes) =>
  minutes < 180 ? `${minutes.toFixed(minutes < 100 ? 1 : 0)} min` : `${(minutes / 60).toFixed(1)} h`;
const formatWeight = (grams) => `${+(grams / 1000).toFixed(2)} kg`;

/** A fact without a value is left out. */
function factList(facts) {
  const rows = Object.entries(facts)
    .filter(([, value]) => value)
    .flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  return element("dl", "", ...rows);
}

/** A heading, a summary line and a list of facts. */
function card(title, summary, facts) {
  return element("div", "dg-card", element("h3", "", title), element("p", "", summary), factList(facts));
}

class Popups {
  constructor(customers, fleet, depots, pickups, flights, clock) {
    Object.assign(this, { customers, fleet, depots, pickups, flights, clock });
  }

  orders(orders, minute) {
    const cards = orders.slice(0, MAX_ORDERS_IN_POPUP).map((order) => this.order(order, minute));
    if (orders.length > cards.length) cards.push(element("p", "", `and ${orders.length - cards.length} more`));
    if (orders.length > 1) cards.unshift(element("p", "dg-several", `${orders.length} orders at this address`));
    return element("div", "", ...cards);
  }

  order(order, minute) {
    const { customers, clock } = this;
    const columns = ["placed", "loaded", "delivered", "deadline", "ready", "earliest", "atHub", "net"];
    const [placed, loaded, delivered, deadline, ready, earliest, atHub, net] = columns.map(
      (column) => customers[`${column}Min`][order],
    );
    const hasWindow = earliest < Infinity;
    const windowEnd = clock.day(deadline) === clock.day(earliest) ? clock.time(deadline) : clock.label(deadline);
    const hasCome = (moment) => moment < Infinity && moment <= minute;
    let summary = minute < Infinity ? `Waiting for ${formatMinutes(minute - placed)}` : "Still waiting";
    if (customers.status[order] === "undelivered") summary = "Not delivered";
    else if (hasCome(delivered)) summary = `Delivered in ${formatMinutes(delivered - placed)}`;
    const details = card(`Order ${customers.id[order]}`, summary, {
      Reason: customers.reason[order],
      Weight: customers.grams[order] !== MISSING && formatWeight(customers.grams[order]),
      Priority: customers.priority?.[order] !== 1 && customers.priority?.[order]?.toString(),
      Ordered: clock.label(placed),
      Ready: ready < Infinity && clock.label(ready),
      "At the hub": hasCome(atHub) && clock.label(atHub),
      Loaded: hasCome(loaded) && clock.label(loaded),
      Delivered: hasCome(delivered) && clock.label(delivered),
      "Net time": hasCome(delivered) && net < Infinity && formatMinutes(net),
      Window: hasWindow && (deadline < Infinity ? `${clock.label(earliest)} to ${windowEnd}` : `From ${clock.label(earliest)}`),
      Deadline: !hasWindow && deadline < Infinity && clock.label(deadline),
      "Late by": hasCome(delivered) && delivered > deadline && formatMinutes(delivered - deadline),
      Vehicle: this.fleet.id[customers.vehicle[order]],
      Pickup: this.pickups.name[customers.pickup?.[order]],
      From: this.depotName(customers.origin?.[order]) || this.depotName(customers.depot[order]),
      Hub: this.depotName(customers.hub?.[order]),
    });
    return this.withFlight(details, this.flightOf(order, minute), "Flight to the customer");
  }

  /** The flight that has delivered an order by this minute, or undefined. */
  flightOf(order, minute) {
    const { kind, deliveredMin } = this.customers;
    const hasArrived = kind[order] === "drone" && deliveredMin[order] <= minute;
    return hasArrived ? this.flights?.delivering(order, deliveredMin[order]) : undefined;
  }

  flight(flight) {
    const { flights, clock } = this;
    const details = card(`Flight of ${this.fleet.id[flights.vehicle[flight]]}`, `Starts at ${clock.label(flights.startMin[flight])}`, {
      Order: this.customers.id[flights.order[flight]],
      ...flights.facts(flight),
    });
    details.append(flights.profile(flight));
    return details;
  }

  withFlight(details, flight, title) {
    if (flight === undefined) return details;
    details.append(element("h3", "dg-flight", title), this.flights.profile(flight), factList(this.flights.facts(flight)));
    return details;
  }

  vehicle({ vehicle, activity, charge, leg }, flight) {
    const { id, legs, truck } = this.fleet;
    const isBusy = activity !== "idle" && activity !== "ride";
    const details = card(id[vehicle], ACTIVITY_WORDS[activity] ?? activity.replaceAll("_", " "), {
      Charge: charge !== null && `${Math.round(charge)}%`,
      Truck: id[truck[vehicle]],
      Load: isBusy && legs.grams[leg] > 0 && formatWeight(legs.grams[leg]),
      Order: isBusy && this.customers.id[legs.order[leg]],
      Until: isBusy && this.clock.label(legs.endMin[leg]),
    });
    return this.withFlight(details, flight, "This flight");
  }

  depot(depot) {
    const { parcels, role } = this.depots;
    return card(this.depotName(depot), `Parcels loaded here: ${formatCount(parcels[depot])}`, { Role: ROLE_WORDS[role[depot]] });
  }

  pickup(pickup, minute) {
    const { customers, pickups } = this;
    const isWaiting = (order) => customers.status[order] !== "undelivered" && customers.loadedMin[order] > minute;
    return card(pickups.name[pickup], `Orders from here: ${formatCount(pickups.parcels[pickup])}`, {
      "To collect now": minute < Infinity && formatCount(pickups.ordersOf(pickup, minute).filter(isWaiting).length),
    });
  }

  depotName(depot) {
    return this.depots.name[depot] || this.depots.id[depot];
  }
}
