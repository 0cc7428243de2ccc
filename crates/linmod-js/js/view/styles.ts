/** The look of the view's own parts. They are in a shadow tree, so no rule crosses to or from the host. */

export const STYLES = `
.view {
  all: initial; position: relative; display: flex; flex-direction: column; height: 100%; min-height: inherit;
  font: 14px/1.4 system-ui, sans-serif; color: #1f2430; background: #fff;
}
.view * { box-sizing: border-box; }
.stage { position: relative; flex: 1; min-height: 0; }
iframe { position: absolute; inset: 0; width: 100%; height: 100%; border: 0; background: #fff; }
[role=toolbar] {
  display: flex; flex-wrap: wrap; gap: 4px 14px; padding: 5px 12px; background: #f7f8fa; border-bottom: 1px solid #d9dde4;
}
.group { display: flex; gap: 2px; }
button, select, input { font: inherit; color: inherit; height: 32px; border: 1px solid #c4cad4; border-radius: 6px; background: #fff; }
button { padding: 0 12px; cursor: pointer; }
select, input { padding: 0 8px; }
[role=toolbar] button { display: grid; place-items: center; width: 32px; padding: 0; border-color: transparent; background: none; }
[role=toolbar] button:hover, form button:hover { background: #e7eaf0; }
[role=toolbar] button[aria-pressed=true] { background: #dce7fd; color: #1a4fc4; border-color: #a9c1f5; }
[role=toolbar] button[aria-disabled=true] { opacity: 0.35; background: none; cursor: default; }
:focus-visible { outline: 2px solid #2563eb; outline-offset: -1px; }
iframe:focus-visible { outline: none; }
svg { width: 20px; height: 20px; fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linecap: round; stroke-linejoin: round; }
form, [role=alert]:not(:empty) {
  position: absolute; max-width: calc(100% - 16px); border-radius: 8px; box-shadow: 0 4px 18px #1f243033;
}
form { display: grid; gap: 10px; width: 380px; padding: 14px; background: #fff; border: 1px solid #d9dde4; }
form.menu { gap: 0; width: max-content; padding: 6px; }
form.menu button { border: 0; text-align: start; }
label { display: grid; gap: 4px; }
.buttons { display: flex; justify-content: end; gap: 8px; }
form button.primary { background: #2563eb; border-color: #2563eb; color: #fff; }
[role=alert]:not(:empty) { width: max-content; max-width: min(420px, 100% - 16px); padding: 8px 12px; background: #1f2430; color: #fff; pointer-events: none; }
`;
