// Figures and times as text. Amounts stay decimal strings or BigInts, as a float would lose fen.

import { say } from "./words.js";

const SHANGHAI_OFFSET_MS = 8 * 3600_000;
const BOUND_PLACES = 12;
const MOST_PLACES = 24;

const shanghai = (moment) => new Date(new Date(moment).getTime() + SHANGHAI_OFFSET_MS).toISOString();
export const day = (moment) => shanghai(moment).slice(0, 10);
export const clock = (moment) => shanghai(moment).slice(11, 19);
export const dateTime = (moment) => `${day(moment)} ${clock(moment)}`;

export function elapsed(milliseconds) {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  return seconds < 120 ? say("seconds", seconds) : say("minutes", Math.floor(seconds / 60));
}

export function digits(decimal) {
  return decimal == null ? "—" : decimal.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

export function amount(decimal, unit) {
  return say(unit, unit === "yuan" ? digits(decimal) : digits(decimal).replace(/\.00$/, ""));
}

function scaled(decimal) {
  const [whole, fraction = ""] = decimal.split(".");
  return BigInt(whole + fraction.padEnd(BOUND_PLACES, "0").slice(0, BOUND_PLACES));
}

function rounded(top, bottom, places) {
  const size = (number) => (number < 0n ? -number : number);
  const units = (size(top) * 10n ** BigInt(places + 2) * 2n + size(bottom)) / (2n * size(bottom));
  const text = `${units}`.padStart(places + 1, "0");
  return `${units && top < 0n !== bottom < 0n ? "-" : ""}${text.slice(0, -places)}.${text.slice(-places)}%`;
}

/** The ratio, with as many places as it takes to tell it from a bound that it is not equal to. */
export function percent({ numerator, denominator, min, max }) {
  if (numerator == null || denominator == null || !scaled(denominator)) return "—";
  const [top, bottom, one] = [scaled(numerator), scaled(denominator), scaled("1")];
  const near = [min, max]
    .filter((bound) => bound != null)
    .map((bound) => scaled(bound.toFixed(BOUND_PLACES)))
    .filter((bound) => bound * bottom !== top * one);
  const looksEqual = (places) => near.some((bound) => rounded(bound, one, places) === rounded(top, bottom, places));
  let places = 2;
  while (places < MOST_PLACES && looksEqual(places)) places += 1;
  return rounded(top, bottom, places);
}

/** The ratio, or for a rule the amount that offends. */
export function figure(row) {
  if (row.denominator !== null || row.bound?.includes("%")) return percent(row);
  return row.numerator !== null && (row.bound || Number(row.numerator)) ? amount(row.numerator, row.unit) : "—";
}

export function room(row) {
  if (row.room_in_unit === null || !row.bound) return "";
  return say(row.room_in_unit.startsWith("-") ? "excess" : "room", amount(row.room_in_unit.replace("-", ""), row.unit));
}

export function deadline(row) {
  return row.deadline ?? (row.cause ? say("no_deadline") : "");
}

export function timeLeft(row) {
  if (!row.deadline) return "";
  const left = row.overdue ? say("past") : row.days_left > 0 ? say("days_left", row.days_left) : say("due_now");
  return row.provisional ? `${left} · ${say("provisional")}` : left;
}
