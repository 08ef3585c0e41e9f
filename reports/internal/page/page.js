"use strict";
// The page is complete without this script, which adds the theme switch, the filter and the stepper.
// It puts text into the page only as text, never as markup.

const root = document.documentElement;
const all = (parent, selector) => [...parent.querySelectorAll(selector)];

function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

function setUpTheme(button) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);
  const show = () => button.setAttribute("aria-pressed", isDark());
  // Browsers may refuse storage to a page from a file; the choice then lasts for this page only.
  try {
    root.dataset.theme = localStorage.getItem("interleave-theme") ?? "";
  } catch {}
  button.addEventListener("click", () => {
    root.dataset.theme = isDark() ? "light" : "dark";
    try {
      localStorage.setItem("interleave-theme", root.dataset.theme);
    } catch {}
    show();
  });
  system.addEventListener("change", show);
  show();
}

function setUpFilter(filters) {
  const rows = all(document, ".entries tbody tr").map((row) => ({ row, text: row.textContent.toLowerCase() }));
  const apply = () => {
    const words = filters.querySelector("[type=search]").value.toLowerCase().split(/\s+/);
    const tag = filters.querySelector(":checked").value;
    let shown = 0;
    for (const { row, text } of rows) {
      row.hidden = (tag !== "" && !row.classList.contains(tag)) || !words.every((word) => text.includes(word));
      shown += row.hidden ? 0 : 1;
    }
    filters.querySelector(".shown").textContent = shown === rows.length ? "" : `${shown} of ${rows.length} shown`;
  };
  filters.addEventListener("input", apply);
  // Going back to the index restores the fields without an input event.
  addEventListener("pageshow", apply);
}

// scrollCanvas brings the figure's coordinate x into sight, without moving the page.
function scrollCanvas(canvas, x) {
  const svg = canvas.querySelector(".lanes svg");
  const [drawn, view, frame] = [svg.getBoundingClientRect(), svg.viewBox.baseVal, canvas.getBoundingClientRect()];
  const at = drawn.left + ((x - view.x) / view.width) * drawn.width;
  const left = frame.left + canvas.querySelector(".names").offsetWidth;
  const margin = Math.min(100, frame.width / 4);
  if (at < left + margin || at > frame.right - margin) {
    canvas.scrollLeft += at - (left + frame.right) / 2;
  }
}

// scrollPane brings a row into sight, without moving the page.
function scrollPane(row) {
  const pane = row.closest(".scroll");
  const [inner, outer] = [row.getBoundingClientRect(), pane.getBoundingClientRect()];
  if (inner.top < outer.top + 32 || inner.bottom > outer.bottom - 32) {
    pane.scrollTop += inner.top - outer.top - outer.height / 2 + inner.height / 2;
  }
}

// setUpFold lets a folded call show the steps that are tucked under it.
function setUpFold(button) {
  button.addEventListener("click", () => {
    const open = button.getAttribute("aria-expanded") !== "true";
    button.setAttribute("aria-expanded", open);
    for (let row = button.closest("tr").nextElementSibling; row?.matches(".tucked, .fold"); row = row.nextElementSibling) {
      row.classList.toggle("opened", open);
    }
  });
}

class Stepper {
  constructor(stage) {
    this.stage = stage;
    this.slider = stage.querySelector("[type=range]");
    this.marks = all(stage, ".mark");
    this.lines = all(stage, ".line");
    this.objects = all(stage, ".object").map((row) => ({ row, initial: row.cells[1].textContent }));
    this.steps = all(stage, ".step").map((row) => ({
      row,
      number: row.cells[0].textContent,
      thread: row.cells[1].textContent,
      line: this.lines[row.dataset.listed - 1],
      sets: JSON.parse(row.dataset.sets ?? "[]"),
    }));
    this.slider.addEventListener("input", () => this.show(this.slider.valueAsNumber));
    for (const button of all(stage, "[data-go]")) {
      button.addEventListener("click", () => this.go(button.dataset.go));
    }
    this.steps.forEach((step, i) => {
      step.row.addEventListener("click", () => this.show(i + 1));
      this.marks[i]?.addEventListener("click", () => this.show(i + 1));
    });
    this.show(0);
  }

  go(where) {
    const { taken, steps } = this;
    const owner = (step) => `${step?.thread} ${step?.row.dataset.op}`;
    const other = steps.findIndex((step, i) => i >= taken && owner(step) !== owner(steps[taken - 1]));
    const turn = other < 0 ? steps.length : other + 1;
    this.show({ first: 0, back: taken - 1, next: taken + 1, turn, last: steps.length }[where]);
  }

  // show puts the page in the state after the given number of steps.
  show(taken) {
    this.taken = taken = Math.max(0, Math.min(taken, this.steps.length));
    const step = this.steps[taken - 1];
    this.slider.value = taken;
    this.slider.setAttribute("aria-valuetext", step ? `step ${step.number}` : "the start");
    this.stage.classList.toggle("started", taken > 0);
    for (const button of all(this.stage, "[data-go]")) {
      const forward = button.dataset.go !== "first" && button.dataset.go !== "back";
      button.setAttribute("aria-disabled", taken === (forward ? this.steps.length : 0));
    }
    this.steps.forEach(({ row }, i) => {
      for (const shown of [row, this.marks[i]]) {
        shown?.classList.toggle("current", i === taken - 1);
        shown?.classList.toggle("ahead", taken > 0 && i >= taken);
      }
    });
    scrollPane((step ?? this.steps[0]).row);
    this.showSentence(step);
    this.showCursor(this.marks[taken - 1]);
    this.showLines(step);
    this.showObjects();
  }

  showSentence(step) {
    const now = this.stage.querySelector(".now");
    if (!step) {
      now.replaceChildren("Walk through the schedule with these buttons, or the ← and → keys.");
      return;
    }
    const { operation } = step.row.dataset;
    const remark = step.row.querySelector("em");
    now.replaceChildren(
      element("b", `Step ${step.number} of ${this.steps.at(-1).number}`),
      ` ${step.thread}${operation ? ` in ${operation}` : ""}: `,
      element("code", step.row.querySelector(".access").textContent),
      remark ? ` (${remark.textContent})` : "",
    );
  }

  showCursor(mark) {
    if (mark) {
      this.stage.querySelector(".cursor").style.transform = `translateX(${mark.dataset.x}px)`;
      scrollCanvas(this.stage.querySelector(".canvas"), Number(mark.dataset.x));
    }
  }

  // showLines names each thread at the line that it ran last, as a debugger would.
  showLines(step) {
    const last = new Map(this.steps.slice(0, this.taken).map(({ thread, line }) => [thread, line]));
    for (const line of this.lines) {
      const here = [...last].filter(([, at]) => at === line).map(([thread]) => thread);
      line.cells[0].textContent = here.length > 0 ? `${here.join(" ")} ▸` : "";
      line.classList.toggle("current", line === step?.line);
    }
    if (step?.line) scrollPane(step.line);
  }

  showObjects() {
    const values = this.objects.map(({ initial }) => initial);
    const before = new Map();
    this.steps.slice(0, this.taken).forEach(({ sets }, i) => {
      for (const { object, value } of sets) {
        if (i === this.taken - 1 && !before.has(object)) before.set(object, values[object]);
        values[object] = value;
      }
    });
    this.objects.forEach(({ row }, i) => {
      const old = before.get(i) && before.get(i) !== values[i] ? [" ", element("em", `was ${before.get(i)}`)] : [];
      row.cells[1].replaceChildren(element("span", values[i]), ...old);
      row.classList.toggle("current", before.has(i));
      if (before.has(i)) scrollPane(row);
    });
  }
}

// The keys drive the stepper that has the focus, or else the one nearest the middle of the window.
function setUpKeys(steppers) {
  const moves = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last" };
  const distance = ({ stage }) => {
    const { top, bottom } = stage.getBoundingClientRect();
    return Math.max(0, top - innerHeight / 2, innerHeight / 2 - bottom);
  };
  addEventListener("keydown", (event) => {
    const move = event.shiftKey ? event.key === "ArrowRight" && "turn" : moves[event.key];
    const modified = event.altKey || event.ctrlKey || event.metaKey;
    if (!move || modified || event.target.matches("input, .scroll")) return;
    const focused = steppers.find(({ stage }) => stage.contains(event.target));
    // Elsewhere, Home and End go on scrolling the page, and arrows a figure that has no steps.
    if (!focused && (!event.key.startsWith("Arrow") || event.target.matches(".canvas"))) return;
    (focused ?? steppers.reduce((a, b) => (distance(b) < distance(a) ? b : a))).go(move);
    event.preventDefault();
  });
}

root.classList.add("js");
setUpTheme(document.querySelector(".theme"));
all(document, ".filters").forEach(setUpFilter);
all(document, ".folded button").forEach(setUpFold);
const steppers = all(document, ".stepper").map((stepper) => new Stepper(stepper.closest(".stage")));
if (steppers.length > 0) setUpKeys(steppers);
all(document, "details[open] tr.wrong").slice(0, 1).forEach(scrollPane);
for (const canvas of all(document, ".canvas")) scrollCanvas(canvas, Number(canvas.dataset.focus));
