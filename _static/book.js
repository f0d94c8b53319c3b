// Shows the place that the address names: follows it if it has moved, and opens the folds around it.
function showTarget() {
  const id = location.hash.slice(1), target = document.getElementById(id);
  if (target?.matches("a.moved")) return location.replace(target.href);
  if (!target) return leaveErrata(id);
  if (!target.closest("details")) return;
  for (let fold = target; (fold = fold.closest("details")); fold = fold.parentElement) fold.open = true;
  target.scrollIntoView();
}

// On a list of errata, "?paper=" names a sheet, and a claim that is not listed is asked of its chapter.
function leaveErrata(id) {
  if (!/\/(errata|ralat)[^/]*$/.test(location.pathname)) return;
  const page = id ? `${id.split("-")[0]}.html` : `errata-${new URLSearchParams(location.search).get("paper")}.html`;
  const link = [...document.querySelectorAll("article a")].find((a) => a.getAttribute("href") === page);
  if (link) location.replace(link.href + location.hash);
}
addEventListener("DOMContentLoaded", showTarget);
addEventListener("hashchange", showTarget);

// On paper the theme is light.
addEventListener("beforeprint", () => {
  const page = document.documentElement.dataset, theme = page.theme ?? "";
  page.theme = "light";
  addEventListener("afterprint", () => (page.theme = theme), { once: true });
});
