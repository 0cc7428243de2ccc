# Both hooks run the `linmod` that is on the path. Give them their flags as `args`.
- id: linmod-forbid
  name: linmod finds nothing forbidden
  entry: linmod show --check --with-filename
  language: system
  files: \.x?html?$
- id: linmod-edit
  name: linmod edits
  entry: linmod edit --in-place
  language: system
  files: \.x?html?$
