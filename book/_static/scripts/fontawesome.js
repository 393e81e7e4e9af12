// This takes the place of the theme's script of the same name, which holds 1.5 MB of icons.
// Without it, the theme's style sheet draws the same icons from a font a tenth of that size.
