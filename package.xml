<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>IBB</name>
  <description>Proved answers about sketches and assemblies: every shape that the constraints allow, why none fits, safe ranges, worst-case tolerances and workspaces.</description>
  <version>0.1.0</version>
  <date>2026-12-20</date>
  <!-- The format demands this attribute, and the project has no address. -->
  <maintainer email="">The IBB workbench contributors</maintainer>
  <license file="LICENSE">LGPL-2.1-or-later</license>
  <icon>icons/workbench.svg</icon>
  <freecadmin>0.20.0</freecadmin>
  <pythonmin>3.11</pythonmin>
  <depend type="python">numpy</depend>
  <depend type="python">networkx</depend>
  <depend type="python" optional="true">numba</depend>
  <content>
    <workbench>
      <classname>IBBWorkbench</classname>
      <subdirectory>./</subdirectory>
      <tag>sketcher</tag>
      <tag>assembly</tag>
      <tag>tolerance</tag>
    </workbench>
  </content>
</package>
