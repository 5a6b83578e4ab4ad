"""The task panels. Each is a `gui.panel.Panel`, written once for sketches and assemblies."""
