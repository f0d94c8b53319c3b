// Opens the folds around the place that the address names.
function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  if (!target?.closest("details")) return;
  for (let fold = target; (fold = fold.closest("details")); fold = fold.parentElement) fold.open = true;
  target.scrollIntoView();
}
addEventListener("DOMContentLoaded", openTarget);
addEventListener("hashchange", openTarget);

// On paper the records' folds are open, and the theme is light.
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll(".claim-card details:not([open])");
  const page = document.documentElement.dataset, theme = page.theme ?? "";
  for (const fold of closed) fold.open = true;
  page.theme = "light";
  addEventListener("afterprint", () => {
    for (const fold of closed) fold.open = false;
    page.theme = theme;
  }, { once: true });
});
