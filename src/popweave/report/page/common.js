"use strict";
const DATA = JSON.parse(document.getElementById("data").textContent);
const REGIONS = DATA.regions;
const byId = (id) => document.getElementById(id);
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format;
const decimal = new Intl.NumberFormat("en", { maximumFractionDigits: 1 }).format;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const largest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);

// Children are nodes or text, never markup, so that a user's names stay text.
function element(tag, attributes = {}, ...children) {
  const node = ["g", "path", "title"].includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const WORDS = new Map(Object.entries(DATA.words)), TITLES = new Map(Object.entries(DATA.titles));
const inWords = (value) => WORDS.get(value) ?? value;
const columnTitle = (name) => TITLES.get(name) ?? name;
const countryName = (region) => DATA.countries[region.country];
const regionName = (region) => region.name || region.region;
function wholeRun() {
  const [first, second] = Object.values(DATA.countries);
  return first && !second ? `the run's regions of ${first}` : "the whole run";
}

const swatch = (colour, text) =>
  element("span", {}, element("i", { style: `background:${colour}` }), text);
