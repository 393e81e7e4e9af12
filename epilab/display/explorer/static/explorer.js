// One live scene: its state (the chosen case and the sliders' values), controls and picture.

import { Chart } from "./chart.js";
import { Readouts, selectorControl, sliderControl } from "./controls.js";
import { html, subscripted } from "./elements.js";
import { SCENES } from "./scenes.js";
import { Refusal } from "./solver.js";

// Keys that a slider needs, and with which the book or the slides would turn the page.
const SLIDER_KEYS = /^(Arrow|Page|Home$|End$)/;
const USUAL_WIDTH = 680; // until the explorer is in a page, and can be measured

export class Explorer {
  /** Fills `root`. `report(state)` is called whenever the reader changes something. */
  constructor(root, spec, state, report = () => {}) {
    Object.assign(this, { root, spec, report, draws: 0, startingPictures: [] });
    this.chart = new Chart(spec.alt);
    this.message = html("p", { class: "epilab-message", role: "status" });
    this.readouts = new Readouts();
    this.sliderBox = html("div", { class: "epilab-sliders" });
    const reset = html("button", { type: "button" }, "Reset");
    reset.addEventListener("click", () => this.change(this.startOf(spec.choice), true));
    const labels = spec.cases.map((each) => each.label);
    if (labels.length > 1) this.selector = selectorControl(labels, (choice) => this.choose(choice));
    root.addEventListener(
      "keydown",
      (event) => SLIDER_KEYS.test(event.key) && event.stopPropagation(),
    );
    root.classList.add("epilab-explorer", "tex2jax_ignore", "mathjax_ignore");
    root.dataset.lmSuppressShortcuts = "true";
    root.replaceChildren(
      html("div", { class: "epilab-head" }, this.selector ?? "", this.chart.legend),
      html("div", { class: "epilab-stage" }, this.chart.panels, this.message),
      this.readouts.element,
      this.sliderBox,
      html("div", { class: "epilab-foot" }, html("p", {}, ...subscripted(spec.caption)), reset),
    );
    this.show(state, true);
    this.room = this.chart.panels.clientWidth || USUAL_WIDTH;
    this.redraw();
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.room = Math.floor(contentRect.width) || this.room;
      if (this.room !== this.width) this.schedule();
    });
    this.observer.observe(this.chart.panels);
  }

  close() {
    this.observer.disconnect();
    this.readouts.observer.disconnect();
    cancelAnimationFrame(this.frame);
  }

  startOf(choice) {
    return { choice, values: this.spec.cases[choice].sliders.map((slider) => slider.start) };
  }

  /** A slider that has the same positions in both cases keeps its place. */
  choose(choice) {
    const [before, after] = [this.state.choice, choice].map((at) => this.spec.cases[at].sliders);
    const values = after.map((slider, at) => {
      const same =
        slider.start === before[at].start && slider.values.includes(this.state.values[at]);
      return same ? this.state.values[at] : slider.start;
    });
    this.change({ choice, values }, true);
  }

  change(state, refit) {
    this.show(state, refit);
    this.report(state);
  }

  /** Move the controls at once, and the picture at the next frame. */
  show(state, refit) {
    if (state.choice !== this.state?.choice) this.makeSliders(state.choice);
    this.state = state;
    this.picture = null;
    this.refit = refit;
    if (this.selector) this.selector.selectedIndex = state.choice;
    this.sliders.forEach((slider, at) => slider.show(state.values[at]));
    this.schedule();
  }

  makeSliders(choice) {
    const release = () => {
      this.refit = true;
      this.schedule();
    };
    this.sliders = this.spec.cases[choice].sliders.map((slider, at) => {
      const move = (value) =>
        this.change({ choice, values: this.state.values.with(at, value) }, false);
      return sliderControl(slider, move, release);
    });
    this.sliderBox.replaceChildren(...this.sliders.map((slider) => slider.element));
  }

  // However fast the events come, there is one drawing a frame, and it uses the latest values.
  schedule() {
    this.frame ??= requestAnimationFrame(() => this.redraw());
  }

  redraw() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    if (this.room !== this.width) this.readouts.clear();
    this.width = this.room;
    const picture = (this.picture ??= this.compute());
    this.message.textContent = picture.message ?? "";
    this.root.dataset.status = picture.message ? "message" : "ok";
    if (!picture.message) {
      this.chart.draw(picture, this.width, this.refit);
      this.readouts.show(picture.readouts);
    }
    this.root.dataset.draws = ++this.draws;
  }

  compute() {
    const { choice, values } = this.state;
    const [scene, start] = [this.spec.cases[choice], this.startOf(choice).values];
    const starting = (this.startingPictures[choice] ??= pictureOf(scene, start));
    if (values.every((value, at) => value === start[at])) return starting;
    return pictureOf(scene, values, starting.message ? null : starting);
  }
}

function pictureOf(scene, values, starting) {
  const { parameters = [], initial = [], sliders } = scene;
  const setting = { parameters: [...parameters], initial: [...initial], values, sliders };
  sliders.forEach(({ sets, index }, at) => {
    if (sets === "own") setting.own = values[at];
    else setting[sets][index] = values[at];
  });
  try {
    return SCENES[scene.kind](scene, setting, starting);
  } catch (error) {
    if (error instanceof Refusal) return { message: error.message };
    throw error;
  }
}
