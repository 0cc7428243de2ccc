// Appended to a report. The page's title becomes "passed", or what is wrong.
(() => {
  const all = selector => [...document.querySelectorAll(selector)];
  const isVisible = element => element.checkVisibility() && element.getBoundingClientRect().height > 0;
  const checks = {
    "observations are not visible": () => all(".observation").length > 0 && all(".observation").every(isVisible),
    "no change is highlighted": () => all(".observation").every(observation => observation.querySelector("ins")),
    "logged markup is not shown as text": () => document.body.innerText.includes("<img src=x>") && !all("img").length,
    "too many rows are built": () => all("summary").length < 200,
    "a branch does not expand on a click": () => {
      const branch = all("details:not([open])").find(isVisible);
      const height = branch.getBoundingClientRect().height;
      branch.querySelector("summary").click();
      return isVisible(branch.querySelector(".body")) && branch.getBoundingClientRect().height > height;
    },
    "hidden rows do not show on a click": () => all("button").slice(0, 1).every(button => {
      const rows = all("summary").length;
      button.click();
      return all("summary").length > rows;
    }),
  };
  document.title = "the checks threw";
  document.title = Object.keys(checks).find(fault => !checks[fault]()) ?? "passed";
})();
