// The editable tables.

export const panels = (state) => [];
