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
    form.querySelector("output").value = `${all(".erratum:not([hidden])").length} of ${all(".erratum").length} shown`;
    return new URLSearchParams(chosen.map((s) => [s.name, s.value]));
  }

  const asked = new URLSearchParams(location.search);
  for (const select of selects) {
    select.value = asked.get(select.name);
    if (select.selectedIndex < 0) select.value = "";
  }
  form.addEventListener("change", () => history.replaceState(null, "", `?${apply()}`));
  form.querySelector("button").addEventListener("click", () => print());
  apply();
});
