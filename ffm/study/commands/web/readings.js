// The switch for the readings. It computes nothing: it looks up what `make readings` saved.
"use strict";
{
  const form = document.getElementById("readings");
  const { choices, readings, unreplayed } = JSON.parse(document.getElementById("readings-data").textContent);
  const names = Object.keys(choices), field = form.elements;

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  // A search that stops ends at its best point, so there the point returned changes nothing.
  const matters = (name, answers) => name !== "answer" || answers.no_lower !== "stop";
  const gaps = (answers, reading) =>
    names.filter((name) => matters(name, reading.answers) && reading.answers[name] !== answers[name]);
  const find = (answers) => readings.find((reading) => !gaps(answers, reading).length);

  function rates({ caption, rows }) {
    const lines = rows.map(({ search, text, value, low, high }) => {
      const interval = element("i"), dot = element("i");
      Object.assign(interval.style, { left: `${100 * low}%`, width: `${100 * (high - low)}%` });
      dot.style.left = `${100 * value}%`;
      return element("tr", element("td", search), element("td", text), element("td", interval, dot));
    });
    return element("table", element("caption", caption), ...lines);
  }

  function results(reading) {
    const tables = element("div", ...reading.tables.map(rates));
    tables.className = "rates";
    const marks = Object.entries(reading.fingerprints).map(([words, matches]) =>
      element("li", element("b", matches ? "Yes: " : "No: "), words),
    );
    return [tables, element("p", "Does it match what the paper reports?"), element("ul", ...marks)];
  }

  function notRun(answers) {
    const fails = unreplayed.some((some) => Object.keys(some).every((name) => some[name] === answers[name]));
    const why = fails ? "It cannot replay the paper's worked examples." : "The screen runs only a fraction.";
    const nearest = readings.toSorted((a, b) => gaps(answers, a).length - gaps(answers, b).length);
    const buttons = nearest.slice(0, 3).map((reading) => {
      const changes = gaps(answers, reading);
      const words = changes.map((name) => choices[name].phrases[reading.answers[name]]);
      const button = element("button", `Change to: ${words.join("; ")}`);
      button.onclick = () => {
        for (const name of changes) field[name].value = reading.answers[name];
        field[changes[0]].focus(); // as the button is about to go
        show();
      };
      return Object.assign(button, { type: "button" });
    });
    const verdict = element("b", "This combination was not run. ");
    return [element("p", verdict, why, " These are the nearest that were."), ...buttons];
  }

  function show() {
    const answers = Object.fromEntries(names.map((name) => [name, field[name].value]));
    for (const name of names) {
      for (const option of field[name].options) {
        const wasRun = find({ ...answers, [name]: option.value });
        option.text = choices[name].labels[option.value] + (wasRun ? " •" : "");
      }
    }
    const reading = find(answers);
    form.querySelector("[aria-live]").replaceChildren(...(reading ? results(reading) : notRun(answers)));
  }

  for (const [name, { question, answers }] of Object.entries(choices)) {
    const select = element("select", ...answers.map((answer) => new Option("", answer)));
    form.querySelector(".controls").append(element("label", question, Object.assign(select, { name })));
  }
  form.oninput = show;
  show();
  form.hidden = false;
}
