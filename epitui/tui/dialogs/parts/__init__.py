"""Dialogs that know nothing of epidemics. Users' words reach them as `Text`, never as markup."""
