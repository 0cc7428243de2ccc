// Appended to the picture of fixtures/revisions. The page's title becomes "passed", or what is wrong.
addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const shown = selector => all(selector).filter(element => element.checkVisibility({visibilityProperty: true}));
  const says = (selector, text) => shown(selector).some(element => element.textContent.includes(text));
  const hasHandler = element => element.getAttributeNames().some(name => name.startsWith("on"));
  const checks = {
    "a script of the compared pages ran": () => !window.ran,
    "something can load or run": () => !all("[src], [href]:not([href^='#']), [srcset], [style], iframe").length && !all("*").some(hasHandler),
    "words are not marked": () => says("main del", "grey") && says("main ins", "green"),
    "a row is not marked inside its table": () => says("main td ins", "Oolong"),
    "an item is not marked inside its list": () => says("main li del", "Warm the pot"),
    "a move is not marked": () => says("main ins.moved", "Store it"),
    "an attribute or the head is not listed": () => says("aside ins", "/tea") && says("aside ins", "2nd edition"),
    "a link leads nowhere": () => all("a[href]").every(link => document.getElementById(link.hash.slice(1))),
    "a move is not linked to its other end": () => shown("main a.move").length == 2,
    "one cannot step to the next change": () => (all("header a")[0].click(), all("#c0 a")[1].click(), shown("#c1 a").length == 2),
    "unchanged text is not folded": () => !says("main p", "Ceylon"),
    "it does not unfold on a click": () => (all("#all")[0].click(), says("main p", "Ceylon")),
  };
  document.title = "the checks threw";
  document.title = Object.keys(checks).find(fault => !checks[fault]()) ?? "passed";
});
