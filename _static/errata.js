// Filters the errata page. The choice is kept in the address, so that a sheet can be linked to.
document.addEventListener("DOMContentLoaded", () => {
  const form = document.getElementById("errata-filter");
  if (!form) return;
  const selects = [...form.querySelectorAll("select")];
  const all = (selector) => [...document.querySelectorAll(selector)];

  function apply() {
    const chosen = selects.filter((select) => select.value);
    for (const item of all(".erratum")) item.hidden = chosen.some((s) => item.dataset[s.name] !== s.value);
    for (const group of all(".errata-group")) group.hidden = !group.querySelector(".erratum:not([hidden])");
    for (const head of all(".sheet-head")) head.hidden = head.dataset.paper !== form.elements.paper.value;
    document.body.classList.toggle("sheet", Boolean(form.elements.paper.value));
    const errata = all(".errata-group:not([data-group=doubt]) .erratum");
    form.querySelector("output").value = `${errata.filter((item) => !item.hidden).length} of ${errata.length} errata shown`;
    return new URLSearchParams(chosen.map((s) => [s.name, s.value]));
  }

  // A claim that is not on this page is in its chapter.
  function leadOn() {
    const id = location.hash.slice(1), paper = id.split("-")[0];
    const known = [...form.elements.paper.options].some((option) => paper && option.value === paper);
    if (known && !document.getElementById(id)) location.replace(`${paper}.html#${id}`);
  }

  const asked = new URLSearchParams(location.search);
  for (const select of selects) {
    select.value = asked.get(select.name);
    if (select.selectedIndex < 0) select.value = "";
  }
  form.addEventListener("change", () => history.replaceState(null, "", `?${apply()}`));
  form.querySelector("button").addEventListener("click", () => print());
  addEventListener("hashchange", leadOn);
  leadOn();
  apply();
});
