<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" sourcelanguage="en_GB">
<context><name>App::Property</name>
<message><source>0 takes the drawing's or the material's</source><translation type="unfinished" /></message>
<message><source>0 takes the thickness</source><translation type="unfinished" /></message>
<message><source>A name from the material library</source><translation type="unfinished" /></message>
<message><source>Allowances</source><translation type="unfinished" /></message>
<message><source>Along each edge, or the radius</source><translation type="unfinished" /></message>
<message><source>Along the edge</source><translation type="unfinished" /></message>
<message><source>Along the edge; 0 fills it between the insets</source><translation type="unfinished" /></message>
<message><source>Along x, if it has no sketch</source><translation type="unfinished" /></message>
<message><source>Along y, if it has no sketch</source><translation type="unfinished" /></message>
<message><source>Angles, directions and radii</source><translation type="unfinished" /></message>
<message><source>Bend</source><translation type="unfinished" /></message>
<message><source>BendPlan</source><translation type="unfinished" /></message>
<message><source>Blank</source><translation type="unfinished" /></message>
<message><source>Chamfer</source><translation type="unfinished" /></message>
<message><source>Cut-out</source><translation type="unfinished" /></message>
<message><source>DIN 6935's k, twice K; 0 for its formula</source><translation type="unfinished" /></message>
<message><source>Drawing</source><translation type="unfinished" /></message>
<message><source>Each of its closed outlines is cut</source><translation type="unfinished" /></message>
<message><source>Errors</source><translation type="unfinished" /></message>
<message><source>Figures for single bends</source><translation type="unfinished" /></message>
<message><source>Folding</source><translation type="unfinished" /></message>
<message><source>From centre to centre along x</source><translation type="unfinished" /></message>
<message><source>From centre to centre along y</source><translation type="unfinished" /></message>
<message><source>From flat</source><translation type="unfinished" /></message>
<message><source>From the corner that Measure names to the tip</source><translation type="unfinished" /></message>
<message><source>From the edge</source><translation type="unfinished" /></message>
<message><source>From the edge's left end, looking out</source><translation type="unfinished" /></message>
<message><source>From the edge's right end, looking out</source><translation type="unfinished" /></message>
<message><source>From the outside of the fold to the tip</source><translation type="unfinished" /></message>
<message><source>From the plate's x to the slot's length</source><translation type="unfinished" /></message>
<message><source>Hem</source><translation type="unfinished" /></message>
<message><source>Hole</source><translation type="unfinished" /></message>
<message><source>How errors add up</source><translation type="unfinished" /></message>
<message><source>How it meets a neighbouring wall: edge to edge, covering its end, or square and open</source><translation type="unfinished" /></message>
<message><source>How many keys of each kind are spent</source><translation type="unfinished" /></message>
<message><source>How many there are along x</source><translation type="unfinished" /></message>
<message><source>How many there are along y</source><translation type="unfinished" /></message>
<message><source>Inside an open hem; 0 takes the thickness</source><translation type="unfinished" /></message>
<message><source>Its lasting name in the part</source><translation type="unfinished" /></message>
<message><source>Its outline and holes, if it is no rectangle</source><translation type="unfinished" /></message>
<message><source>K, for the K-factor method</source><translation type="unfinished" /></message>
<message><source>Left at corners and beside bends</source><translation type="unfinished" /></message>
<message><source>Notch</source><translation type="unfinished" /></message>
<message><source>Of the bend</source><translation type="unfinished" /></message>
<message><source>Of the centre, on its plate</source><translation type="unfinished" /></message>
<message><source>Of the hole</source><translation type="unfinished" /></message>
<message><source>Of the sheet</source><translation type="unfinished" /></message>
<message><source>Of the slot</source><translation type="unfinished" /></message>
<message><source>Overall</source><translation type="unfinished" /></message>
<message><source>Part</source><translation type="unfinished" /></message>
<message><source>Past 90°, whether the corner is where the faces would meet or at the bend's crest</source><translation type="unfinished" /></message>
<message><source>Past the tangent line; 0 is half the thickness</source><translation type="unfinished" /></message>
<message><source>Pattern</source><translation type="unfinished" /></message>
<message><source>Place</source><translation type="unfinished" /></message>
<message><source>Plan</source><translation type="unfinished" /></message>
<message><source>Plate</source><translation type="unfinished" /></message>
<message><source>Pressed flat, or with a gap</source><translation type="unfinished" /></message>
<message><source>Relief</source><translation type="unfinished" /></message>
<message><source>Seconds for the search; 0 for the default</source><translation type="unfinished" /></message>
<message><source>Sheet</source><translation type="unfinished" /></message>
<message><source>Shop</source><translation type="unfinished" /></message>
<message><source>Slot</source><translation type="unfinished" /></message>
<message><source>Stored</source><translation type="unfinished" /></message>
<message><source>Tag</source><translation type="unfinished" /></message>
<message><source>The DXF that was read</source><translation type="unfinished" /></message>
<message><source>The ISO 2768 class</source><translation type="unfinished" /></message>
<message><source>The area, net of holes</source><translation type="unfinished" /></message>
<message><source>The base plate, then the others</source><translation type="unfinished" /></message>
<message><source>The base plate, wall or hem that it rests on</source><translation type="unfinished" /></message>
<message><source>The bend table</source><translation type="unfinished" /></message>
<message><source>The bends that are shown unfolded</source><translation type="unfinished" /></message>
<message><source>The bends that are unfolded</source><translation type="unfinished" /></message>
<message><source>The blank's longer side</source><translation type="unfinished" /></message>
<message><source>The blank's shorter side</source><translation type="unfinished" /></message>
<message><source>The datums</source><translation type="unfinished" /></message>
<message><source>The dimensions and notes</source><translation type="unfinished" /></message>
<message><source>The faces</source><translation type="unfinished" /></message>
<message><source>The findings</source><translation type="unfinished" /></message>
<message><source>The flange that stays where it is</source><translation type="unfinished" /></message>
<message><source>The format of this object</source><translation type="unfinished" /></message>
<message><source>The inner radius of sharp corners; 0 for none</source><translation type="unfinished" /></message>
<message><source>The inner radius; 0 takes the part's</source><translation type="unfinished" /></message>
<message><source>The job whose blank this is</source><translation type="unfinished" /></message>
<message><source>The job whose flat pattern is drawn</source><translation type="unfinished" /></message>
<message><source>The job whose part is planned</source><translation type="unfinished" /></message>
<message><source>The job whose part is tagged</source><translation type="unfinished" /></message>
<message><source>The job whose part this is</source><translation type="unfinished" /></message>
<message><source>The job's tags</source><translation type="unfinished" /></message>
<message><source>The lower limit, without its sign</source><translation type="unfinished" /></message>
<message><source>The machine and its tools</source><translation type="unfinished" /></message>
<message><source>The material</source><translation type="unfinished" /></message>
<message><source>The model</source><translation type="unfinished" /></message>
<message><source>The name of the material</source><translation type="unfinished" /></message>
<message><source>The name of the plate's edge</source><translation type="unfinished" /></message>
<message><source>The name of the press brake</source><translation type="unfinished" /></message>
<message><source>The names of its two edges, such as Tip/Left</source><translation type="unfinished" /></message>
<message><source>The number of bends</source><translation type="unfinished" /></message>
<message><source>The outline, holes and lines</source><translation type="unfinished" /></message>
<message><source>The page's size</source><translation type="unfinished" /></message>
<message><source>The planner's answer</source><translation type="unfinished" /></message>
<message><source>The plate that carries the wall, or a wall that is wider than its bend</source><translation type="unfinished" /></message>
<message><source>The reason for the status</source><translation type="unfinished" /></message>
<message><source>The recognised part</source><translation type="unfinished" /></message>
<message><source>The shape of its bottom</source><translation type="unfinished" /></message>
<message><source>The shape of its ends</source><translation type="unfinished" /></message>
<message><source>The shape of the cut</source><translation type="unfinished" /></message>
<message><source>The sheet's thickness</source><translation type="unfinished" /></message>
<message><source>The sketch on its plate</source><translation type="unfinished" /></message>
<message><source>The sketch's lines</source><translation type="unfinished" /></message>
<message><source>The strokes in the order made</source><translation type="unfinished" /></message>
<message><source>The toleranced face</source><translation type="unfinished" /></message>
<message><source>The unit of the dimensions</source><translation type="unfinished" /></message>
<message><source>The upper limit, or the zone's width, in mm or degrees</source><translation type="unfinished" /></message>
<message><source>The view's scale</source><translation type="unfinished" /></message>
<message><source>The walls' inner radius; 0 takes the thickness, or the material's least if larger</source><translation type="unfinished" /></message>
<message><source>Tolerances</source><translation type="unfinished" /></message>
<message><source>Unfolding</source><translation type="unfinished" /></message>
<message><source>Up is to the top face</source><translation type="unfinished" /></message>
<message><source>Use a designed part's material</source><translation type="unfinished" /></message>
<message><source>Wall</source><translation type="unfinished" /></message>
<message><source>What is toleranced</source><translation type="unfinished" /></message>
<message><source>What the DXF said</source><translation type="unfinished" /></message>
<message><source>What the design rules say</source><translation type="unfinished" /></message>
<message><source>What the user settled</source><translation type="unfinished" /></message>
<message><source>Where allowances come from</source><translation type="unfinished" /></message>
<message><source>Where the wall and its plate are measured to: the outer or inner corner, or the bend</source><translation type="unfinished" /></message>
<message><source>Whether it is the blank as it is cut, or has the plates' finished sizes, measured so</source><translation type="unfinished" /></message>
<message><source>Whether the plan can be run</source><translation type="unfinished" /></message>
<message><source>Why this object cannot be used</source><translation type="unfinished" /></message>
<message><source>± of a bend line from the fingers</source><translation type="unfinished" /></message>
<message><source>± of a bend's angle</source><translation type="unfinished" /></message>
<message><source>± of an edge or hole of the blank</source><translation type="unfinished" /></message>
<message><source>± of both legs of a bend</source><translation type="unfinished" /></message>
<message><source>± of the part's turn on the die</source><translation type="unfinished" /></message>
<message><source>± of the sheet's thickness</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan</name>
<message><source>"{text}" is no value for that field, which is left as it was.</source><translation type="unfinished" /></message>
<message><source>, or </source><translation type="unfinished" /></message>
<message><source>A bend's angle after springback</source><translation type="unfinished" /></message>
<message><source>A general tolerance on every flange's length and every angle</source><translation type="unfinished" /></message>
<message><source>A tonne is 9.81 kN, and a US ton 8.9 kN</source><translation type="unfinished" /></message>
<message><source>A tool's profile</source><translation type="unfinished" /></message>
<message><source>Add a datum</source><translation type="unfinished" /></message>
<message><source>Add the reliefs</source><translation type="unfinished" /></message>
<message><source>Air-bent radius</source><translation type="unfinished" /></message>
<message><source>Allow.</source><translation type="unfinished" /></message>
<message><source>Allowance</source><translation type="unfinished" /></message>
<message><source>Along the bed, from its middle</source><translation type="unfinished" /></message>
<message><source>Alternative {number}</source><translation type="unfinished" /></message>
<message><source>An edge or hole of the blank misplaced</source><translation type="unfinished" /></message>
<message><source>Angle</source><translation type="unfinished" /></message>
<message><source>Angle from flat</source><translation type="unfinished" /></message>
<message><source>Angle ±</source><translation type="unfinished" /></message>
<message><source>Angularity</source><translation type="unfinished" /></message>
<message><source>Animated GIF</source><translation type="unfinished" /></message>
<message><source>Another tag</source><translation type="unfinished" /></message>
<message><source>As in the file</source><translation type="unfinished" /></message>
<message><source>Automatic</source><translation type="unfinished" /></message>
<message><source>Automatic ({})</source><translation type="unfinished" /></message>
<message><source>Back from the middle of the die</source><translation type="unfinished" /></message>
<message><source>Back gauge</source><translation type="unfinished" /></message>
<message><source>Back gauge →</source><translation type="unfinished" /></message>
<message><source>Base plate</source><translation type="unfinished" /></message>
<message><source>Bed length</source><translation type="unfinished" /></message>
<message><source>Behind</source><translation type="unfinished" /></message>
<message><source>Bend</source><translation type="unfinished" /></message>
<message><source>Bend allowances</source><translation type="unfinished" /></message>
<message><source>Bend lines</source><translation type="unfinished" /></message>
<message><source>Bend radius</source><translation type="unfinished" /></message>
<message><source>Bend table</source><translation type="unfinished" /></message>
<message><source>Bend's length</source><translation type="unfinished" /></message>
<message><source>Bending: {angle}</source><translation type="unfinished" /></message>
<message><source>Best</source><translation type="unfinished" /></message>
<message><source>Between frames</source><translation type="unfinished" /></message>
<message><source>Between the insets</source><translation type="unfinished" /></message>
<message><source>Birmingham</source><translation type="unfinished" /></message>
<message><source>Blank</source><translation type="unfinished" /></message>
<message><source>Brown and Sharpe</source><translation type="unfinished" /></message>
<message><source>Centre x, y</source><translation type="unfinished" /></message>
<message><source>Chamfer</source><translation type="unfinished" /></message>
<message><source>Change the tools.</source><translation type="unfinished" /></message>
<message><source>Check its name and your segments, then save.</source><translation type="unfinished" /></message>
<message><source>Click a bend to unfold or refold it, or a plate to hold it. Lengths in {unit}.</source><translation type="unfinished" /></message>
<message><source>Click a face…</source><translation type="unfinished" /></message>
<message><source>Click a finding to see its place.</source><translation type="unfinished" /></message>
<message><source>Click the next datum's face.</source><translation type="unfinished" /></message>
<message><source>Click the reference face in the 3D view.</source><translation type="unfinished" /></message>
<message><source>Click the toleranced face: a flat, an edge or a hole.</source><translation type="unfinished" /></message>
<message><source>Close</source><translation type="unfinished" /></message>
<message><source>Close the open task panel first.</source><translation type="unfinished" /></message>
<message><source>Closed hems up to a least radius of</source><translation type="unfinished" /></message>
<message><source>Coefficient</source><translation type="unfinished" /></message>
<message><source>Collision: {what}</source><translation type="unfinished" /></message>
<message><source>Compensation: outer {outer}, inner {inner}, straight {straight}</source><translation type="unfinished" /></message>
<message><source>Confirm this panel and go on</source><translation type="unfinished" /></message>
<message><source>Consumers</source><translation type="unfinished" /></message>
<message><source>Corner</source><translation type="unfinished" /></message>
<message><source>Corner gap</source><translation type="unfinished" /></message>
<message><source>Corner past 90°</source><translation type="unfinished" /></message>
<message><source>Corners</source><translation type="unfinished" /></message>
<message><source>Count x, y</source><translation type="unfinished" /></message>
<message><source>Cut</source><translation type="unfinished" /></message>
<message><source>Cut into</source><translation type="unfinished" /></message>
<message><source>Cut ±</source><translation type="unfinished" /></message>
<message><source>DIN 6935</source><translation type="unfinished" /></message>
<message><source>DXF preset</source><translation type="unfinished" /></message>
<message><source>DXF…</source><translation type="unfinished" /></message>
<message><source>Datum B</source><translation type="unfinished" /></message>
<message><source>Datum C</source><translation type="unfinished" /></message>
<message><source>Deduct.</source><translation type="unfinished" /></message>
<message><source>Deduction</source><translation type="unfinished" /></message>
<message><source>Delete</source><translation type="unfinished" /></message>
<message><source>Delete row</source><translation type="unfinished" /></message>
<message><source>Delete your own entry. A shipped one of its name comes back.</source><translation type="unfinished" /></message>
<message><source>Delete your {}?</source><translation type="unfinished" /></message>
<message><source>Density</source><translation type="unfinished" /></message>
<message><source>Depth</source><translation type="unfinished" /></message>
<message><source>Description</source><translation type="unfinished" /></message>
<message><source>Design rules</source><translation type="unfinished" /></message>
<message><source>Design rules…</source><translation type="unfinished" /></message>
<message><source>Diameter</source><translation type="unfinished" /></message>
<message><source>Die</source><translation type="unfinished" /></message>
<message><source>Die's opening, until one is chosen</source><translation type="unfinished" /></message>
<message><source>Direction</source><translation type="unfinished" /></message>
<message><source>Distance</source><translation type="unfinished" /></message>
<message><source>Down</source><translation type="unfinished" /></message>
<message><source>Drag a stroke to move it; tick to pin the order up to there.</source><translation type="unfinished" /></message>
<message><source>Drawing</source><translation type="unfinished" /></message>
<message><source>Drawing the frames…</source><translation type="unfinished" /></message>
<message><source>Drawn as</source><translation type="unfinished" /></message>
<message><source>Drop a datum</source><translation type="unfinished" /></message>
<message><source>Each finger has its own X</source><translation type="unfinished" /></message>
<message><source>Each stroke splits a relation. The values add up to the margin.</source><translation type="unfinished" /></message>
<message><source>Edge</source><translation type="unfinished" /></message>
<message><source>Edit the sketch</source><translation type="unfinished" /></message>
<message><source>Elastic modulus</source><translation type="unfinished" /></message>
<message><source>Ends</source><translation type="unfinished" /></message>
<message><source>Error</source><translation type="unfinished" /></message>
<message><source>Errors</source><translation type="unfinished" /></message>
<message><source>Errors add up</source><translation type="unfinished" /></message>
<message><source>Errors are</source><translation type="unfinished" /></message>
<message><source>Errors of the brake and the blank</source><translation type="unfinished" /></message>
<message><source>Every tolerance holds; {name} uses {share:.0%} of its limit.</source><translation type="unfinished" /></message>
<message><source>Faces</source><translation type="unfinished" /></message>
<message><source>Fill in</source><translation type="unfinished" /></message>
<message><source>Findings</source><translation type="unfinished" /></message>
<message><source>Finger width</source><translation type="unfinished" /></message>
<message><source>Finger: X {x}, R {r}, Z {z}</source><translation type="unfinished" /></message>
<message><source>Fingers on {flange}</source><translation type="unfinished" /></message>
<message><source>First leg</source><translation type="unfinished" /></message>
<message><source>Fixed plate</source><translation type="unfinished" /></message>
<message><source>Flange too short</source><translation type="unfinished" /></message>
<message><source>Flat</source><translation type="unfinished" /></message>
<message><source>Flat pattern</source><translation type="unfinished" /></message>
<message><source>Flat patterns</source><translation type="unfinished" /></message>
<message><source>Flattening: {angle}</source><translation type="unfinished" /></message>
<message><source>Flattens hems</source><translation type="unfinished" /></message>
<message><source>Fold</source><translation type="unfinished" /></message>
<message><source>Fold a drawing</source><translation type="unfinished" /></message>
<message><source>Fold all</source><translation type="unfinished" /></message>
<message><source>Folded</source><translation type="unfinished" /></message>
<message><source>Force</source><translation type="unfinished" /></message>
<message><source>Force {force} kN, depth {depth}</source><translation type="unfinished" /></message>
<message><source>Frame thickness</source><translation type="unfinished" /></message>
<message><source>From 0 to 1. DIN 6935's k is twice this.</source><translation type="unfinished" /></message>
<message><source>From flat; 0 for a line that is no bend</source><translation type="unfinished" /></message>
<message><source>From the back gauge</source><translation type="unfinished" /></message>
<message><source>From the left</source><translation type="unfinished" /></message>
<message><source>From the operator</source><translation type="unfinished" /></message>
<message><source>From the outside dimensions, taken to the virtual sharp</source><translation type="unfinished" /></message>
<message><source>From the strength</source><translation type="unfinished" /></message>
<message><source>Galvanised steel</source><translation type="unfinished" /></message>
<message><source>Gap</source><translation type="unfinished" /></message>
<message><source>Gap between bends at a corner</source><translation type="unfinished" /></message>
<message><source>Gauge</source><translation type="unfinished" /></message>
<message><source>Gauges</source><translation type="unfinished" /></message>
<message><source>General</source><translation type="unfinished" /></message>
<message><source>Give it a name.</source><translation type="unfinished" /></message>
<message><source>Good parts (Monte Carlo)</source><translation type="unfinished" /></message>
<message><source>Hem</source><translation type="unfinished" /></message>
<message><source>Hem's return</source><translation type="unfinished" /></message>
<message><source>Hemming tool, {} high</source><translation type="unfinished" /></message>
<message><source>High stress at a bend's end</source><translation type="unfinished" /></message>
<message><source>Hole</source><translation type="unfinished" /></message>
<message><source>Hole near a bend</source><translation type="unfinished" /></message>
<message><source>Hole near an edge</source><translation type="unfinished" /></message>
<message><source>Hole to edge</source><translation type="unfinished" /></message>
<message><source>Hole to tangent line</source><translation type="unfinished" /></message>
<message><source>Hole too small</source><translation type="unfinished" /></message>
<message><source>Hole's width</source><translation type="unfinished" /></message>
<message><source>Horns</source><translation type="unfinished" /></message>
<message><source>How strongly each error acts, and the worst combination.</source><translation type="unfinished" /></message>
<message><source>ISO 2768</source><translation type="unfinished" /></message>
<message><source>Import DXF…</source><translation type="unfinished" /></message>
<message><source>Inches</source><translation type="unfinished" /></message>
<message><source>Influences</source><translation type="unfinished" /></message>
<message><source>Inner radius</source><translation type="unfinished" /></message>
<message><source>Inner: to the inside corner</source><translation type="unfinished" /></message>
<message><source>Insert row</source><translation type="unfinished" /></message>
<message><source>Inset left, right</source><translation type="unfinished" /></message>
<message><source>Its own K-factor</source><translation type="unfinished" /></message>
<message><source>Its own allowance</source><translation type="unfinished" /></message>
<message><source>Its own deduction</source><translation type="unfinished" /></message>
<message><source>Job</source><translation type="unfinished" /></message>
<message><source>Job file</source><translation type="unfinished" /></message>
<message><source>K</source><translation type="unfinished" /></message>
<message><source>K = {:.3f} (DIN k = {:.3f}); allowance {}, deduction {}</source><translation type="unfinished" /></message>
<message><source>K from a test bend</source><translation type="unfinished" /></message>
<message><source>K from a test bend…</source><translation type="unfinished" /></message>
<message><source>K of a closed hem</source><translation type="unfinished" /></message>
<message><source>K of the material</source><translation type="unfinished" /></message>
<message><source>K-factor</source><translation type="unfinished" /></message>
<message><source>K-factor under 0 or over 0.5</source><translation type="unfinished" /></message>
<message><source>K-factors</source><translation type="unfinished" /></message>
<message><source>Keep the part the same way round</source><translation type="unfinished" /></message>
<message><source>Keep the pins and plan the rest</source><translation type="unfinished" /></message>
<message><source>Kind</source><translation type="unfinished" /></message>
<message><source>Lay the part against the fingers</source><translation type="unfinished" /></message>
<message><source>Lay the part on the die</source><translation type="unfinished" /></message>
<message><source>Layers</source><translation type="unfinished" /></message>
<message><source>Least inner radius of {material}, {thickness} thick: {least}</source><translation type="unfinished" /></message>
<message><source>Least r/t</source><translation type="unfinished" /></message>
<message><source>Least radius</source><translation type="unfinished" /></message>
<message><source>Least sizes, in thicknesses</source><translation type="unfinished" /></message>
<message><source>Legs measured</source><translation type="unfinished" /></message>
<message><source>Length</source><translation type="unfinished" /></message>
<message><source>Length (x)</source><translation type="unfinished" /></message>
<message><source>Length before bending</source><translation type="unfinished" /></message>
<message><source>Length ±</source><translation type="unfinished" /></message>
<message><source>Limit</source><translation type="unfinished" /></message>
<message><source>Limits</source><translation type="unfinished" /></message>
<message><source>Load rating</source><translation type="unfinished" /></message>
<message><source>Machine</source><translation type="unfinished" /></message>
<message><source>Machines</source><translation type="unfinished" /></message>
<message><source>Margin</source><translation type="unfinished" /></message>
<message><source>Material</source><translation type="unfinished" /></message>
<message><source>Materials</source><translation type="unfinished" /></message>
<message><source>Measure a strip's length, bend it once with the tools that you will use, and measure its two legs.</source><translation type="unfinished" /></message>
<message><source>Measured</source><translation type="unfinished" /></message>
<message><source>Millimetres</source><translation type="unfinished" /></message>
<message><source>Missing relief</source><translation type="unfinished" /></message>
<message><source>Name</source><translation type="unfinished" /></message>
<message><source>Nearest plan</source><translation type="unfinished" /></message>
<message><source>New jobs</source><translation type="unfinished" /></message>
<message><source>Next stroke</source><translation type="unfinished" /></message>
<message><source>No collision. Strokes: {strokes}, stations: {stations}.</source><translation type="unfinished" /></message>
<message><source>No relief is missing. Select a wall to give it one anyway.</source><translation type="unfinished" /></message>
<message><source>Nominal, inner sizes</source><translation type="unfinished" /></message>
<message><source>Nominal, outer sizes</source><translation type="unfinished" /></message>
<message><source>Nominal, straight lengths</source><translation type="unfinished" /></message>
<message><source>None</source><translation type="unfinished" /></message>
<message><source>Normal</source><translation type="unfinished" /></message>
<message><source>Notch</source><translation type="unfinished" /></message>
<message><source>Numbered PNG frames</source><translation type="unfinished" /></message>
<message><source>One K for all bends</source><translation type="unfinished" /></message>
<message><source>Open a 3D view of the document first.</source><translation type="unfinished" /></message>
<message><source>Open height</source><translation type="unfinished" /></message>
<message><source>Open part</source><translation type="unfinished" /></message>
<message><source>Opening</source><translation type="unfinished" /></message>
<message><source>Other names</source><translation type="unfinished" /></message>
<message><source>Outer: to the outside corner</source><translation type="unfinished" /></message>
<message><source>Overbend to {angle}, depth {depth}, {force:.0f} kN</source><translation type="unfinished" /></message>
<message><source>Pairs</source><translation type="unfinished" /></message>
<message><source>Parallelism</source><translation type="unfinished" /></message>
<message><source>Past 90° to</source><translation type="unfinished" /></message>
<message><source>Pattern</source><translation type="unfinished" /></message>
<message><source>Perpendicularity</source><translation type="unfinished" /></message>
<message><source>Pick a face of {model}, not of {other}.</source><translation type="unfinished" /></message>
<message><source>Pin</source><translation type="unfinished" /></message>
<message><source>Pitch x, y</source><translation type="unfinished" /></message>
<message><source>Place</source><translation type="unfinished" /></message>
<message><source>Plan</source><translation type="unfinished" /></message>
<message><source>Plan again</source><translation type="unfinished" /></message>
<message><source>Planning…</source><translation type="unfinished" /></message>
<message><source>Plate</source><translation type="unfinished" /></message>
<message><source>Play</source><translation type="unfinished" /></message>
<message><source>Play or pause</source><translation type="unfinished" /></message>
<message><source>Play the strokes</source><translation type="unfinished" /></message>
<message><source>Position</source><translation type="unfinished" /></message>
<message><source>Position ±</source><translation type="unfinished" /></message>
<message><source>Previous stroke</source><translation type="unfinished" /></message>
<message><source>Print…</source><translation type="unfinished" /></message>
<message><source>Properties</source><translation type="unfinished" /></message>
<message><source>Punch</source><translation type="unfinished" /></message>
<message><source>Put these values in place of every question mark</source><translation type="unfinished" /></message>
<message><source>Radius</source><translation type="unfinished" /></message>
<message><source>Radius too small</source><translation type="unfinished" /></message>
<message><source>Read a table…</source><translation type="unfinished" /></message>
<message><source>Reference A</source><translation type="unfinished" /></message>
<message><source>Refold all</source><translation type="unfinished" /></message>
<message><source>Relief</source><translation type="unfinished" /></message>
<message><source>Relief past the tangent line</source><translation type="unfinished" /></message>
<message><source>Relief too small</source><translation type="unfinished" /></message>
<message><source>Relief's width</source><translation type="unfinished" /></message>
<message><source>Remove the overrides</source><translation type="unfinished" /></message>
<message><source>Report</source><translation type="unfinished" /></message>
<message><source>Root sum of squares</source><translation type="unfinished" /></message>
<message><source>Rule</source><translation type="unfinished" /></message>
<message><source>Save</source><translation type="unfinished" /></message>
<message><source>Save as GIF or frames…</source><translation type="unfinished" /></message>
<message><source>Save as HTML…</source><translation type="unfinished" /></message>
<message><source>Save as PDF…</source><translation type="unfinished" /></message>
<message><source>Save the animation</source><translation type="unfinished" /></message>
<message><source>Save the changes to {}?</source><translation type="unfinished" /></message>
<message><source>Saved as {}</source><translation type="unfinished" /></message>
<message><source>Search longer</source><translation type="unfinished" /></message>
<message><source>Second leg</source><translation type="unfinished" /></message>
<message><source>Section</source><translation type="unfinished" /></message>
<message><source>Section at</source><translation type="unfinished" /></message>
<message><source>See through punch and ram</source><translation type="unfinished" /></message>
<message><source>Segments</source><translation type="unfinished" /></message>
<message><source>Select a sheet solid and make a job first.</source><translation type="unfinished" /></message>
<message><source>Select one designed part, or a place on it.</source><translation type="unfinished" /></message>
<message><source>Select one of the jobs in the tree first.</source><translation type="unfinished" /></message>
<message><source>Select one sheet solid first.</source><translation type="unfinished" /></message>
<message><source>Separated by semicolons</source><translation type="unfinished" /></message>
<message><source>Series</source><translation type="unfinished" /></message>
<message><source>Set by the expression {} in the property view</source><translation type="unfinished" /></message>
<message><source>Set-up sheet</source><translation type="unfinished" /></message>
<message><source>Set-up sheet…</source><translation type="unfinished" /></message>
<message><source>Shape</source><translation type="unfinished" /></message>
<message><source>Sheet</source><translation type="unfinished" /></message>
<message><source>Sheet of {thickness}. Bends: {bends}.
Blank: {size}.</source><translation type="unfinished" /></message>
<message><source>Shop</source><translation type="unfinished" /></message>
<message><source>Show strokes that come close, with what fails in them</source><translation type="unfinished" /></message>
<message><source>Size</source><translation type="unfinished" /></message>
<message><source>Sketch the outline</source><translation type="unfinished" /></message>
<message><source>Skew</source><translation type="unfinished" /></message>
<message><source>Skew ±</source><translation type="unfinished" /></message>
<message><source>Slot</source><translation type="unfinished" /></message>
<message><source>Slot to tangent line</source><translation type="unfinished" /></message>
<message><source>Speed</source><translation type="unfinished" /></message>
<message><source>Springback</source><translation type="unfinished" /></message>
<message><source>Springing back from {overbent} to {target}</source><translation type="unfinished" /></message>
<message><source>Stainless steel</source><translation type="unfinished" /></message>
<message><source>Station {station}: {handling}</source><translation type="unfinished" /></message>
<message><source>Steel</source><translation type="unfinished" /></message>
<message><source>Step back</source><translation type="unfinished" /></message>
<message><source>Step forward</source><translation type="unfinished" /></message>
<message><source>Stop</source><translation type="unfinished" /></message>
<message><source>Straight: to the tangent line</source><translation type="unfinished" /></message>
<message><source>Stroke</source><translation type="unfinished" /></message>
<message><source>Stroke {number}</source><translation type="unfinished" /></message>
<message><source>Stroke {number} of {count}: {work}</source><translation type="unfinished" /></message>
<message><source>Stroke {number}: {kind} {bends}</source><translation type="unfinished" /></message>
<message><source>Strokes</source><translation type="unfinished" /></message>
<message><source>Swap</source><translation type="unfinished" /></message>
<message><source>Sweep</source><translation type="unfinished" /></message>
<message><source>Tag</source><translation type="unfinished" /></message>
<message><source>Tag a tolerance, or choose an ISO 2768 class, to see margins.</source><translation type="unfinished" /></message>
<message><source>Take the part out</source><translation type="unfinished" /></message>
<message><source>Take up the library's changes</source><translation type="unfinished" /></message>
<message><source>Takes</source><translation type="unfinished" /></message>
<message><source>Temper</source><translation type="unfinished" /></message>
<message><source>Tensile strength</source><translation type="unfinished" /></message>
<message><source>The bend line's distance from the fingers</source><translation type="unfinished" /></message>
<message><source>The blank, as it is cut</source><translation type="unfinished" /></message>
<message><source>The crest of the bend (tangent)</source><translation type="unfinished" /></message>
<message><source>The drawing does not give {}. Answer each question mark.</source><translation type="unfinished" /></message>
<message><source>The drawing's or the material's</source><translation type="unfinished" /></message>
<message><source>The fingers retract by {retract}</source><translation type="unfinished" /></message>
<message><source>The first row that fits a bend applies; an empty cell sets no bound. K is the neutral line's depth over the thickness: halve a DIN 6935 k.</source><translation type="unfinished" /></message>
<message><source>The inner radius</source><translation type="unfinished" /></message>
<message><source>The inner radius that air bending gives, over the die's opening</source><translation type="unfinished" /></message>
<message><source>The inner radius that the model's sharp corners are bent to</source><translation type="unfinished" /></message>
<message><source>The job keeps its own copy of the material, machine and tools.</source><translation type="unfinished" /></message>
<message><source>The job's rule</source><translation type="unfinished" /></message>
<message><source>The least inner radius of a 90° bend. Between rows it is interpolated.</source><translation type="unfinished" /></message>
<message><source>The lengths in stock, such as: 10; 20; 2 × 100; 835</source><translation type="unfinished" /></message>
<message><source>The measured K is filled in. Save to keep it.</source><translation type="unfinished" /></message>
<message><source>The model measures {size} here.</source><translation type="unfinished" /></message>
<message><source>The part breaks no rule.</source><translation type="unfinished" /></message>
<message><source>The part breaks none of the design rules.</source><translation type="unfinished" /></message>
<message><source>The part's turn on the die</source><translation type="unfinished" /></message>
<message><source>The ram comes down</source><translation type="unfinished" /></message>
<message><source>The ram goes up</source><translation type="unfinished" /></message>
<message><source>The search failed: see the report view.</source><translation type="unfinished" /></message>
<message><source>The sheet's thickness</source><translation type="unfinished" /></message>
<message><source>The shop's table</source><translation type="unfinished" /></message>
<message><source>The side of the bend that lies behind the tools</source><translation type="unfinished" /></message>
<message><source>The tools that fit this machine. With none ticked, all do.</source><translation type="unfinished" /></message>
<message><source>The virtual sharp</source><translation type="unfinished" /></message>
<message><source>The worst case holds for every part; RSS for nearly all.</source><translation type="unfinished" /></message>
<message><source>Thickness</source><translation type="unfinished" /></message>
<message><source>Thickness from</source><translation type="unfinished" /></message>
<message><source>Thickness up to</source><translation type="unfinished" /></message>
<message><source>Thickness ±</source><translation type="unfinished" /></message>
<message><source>This part has errors:</source><translation type="unfinished" /></message>
<message><source>This plan cannot be run.</source><translation type="unfinished" /></message>
<message><source>Throat</source><translation type="unfinished" /></message>
<message><source>To add one, save another under a new name.</source><translation type="unfinished" /></message>
<message><source>Toe's height</source><translation type="unfinished" /></message>
<message><source>Toe's reach</source><translation type="unfinished" /></message>
<message><source>Tolerance</source><translation type="unfinished" /></message>
<message><source>Toleranced</source><translation type="unfinished" /></message>
<message><source>Tolerances</source><translation type="unfinished" /></message>
<message><source>Tools</source><translation type="unfinished" /></message>
<message><source>Total</source><translation type="unfinished" /></message>
<message><source>Tree</source><translation type="unfinished" /></message>
<message><source>Turn it round by {angle}.</source><translation type="unfinished" /></message>
<message><source>Turn the part over.</source><translation type="unfinished" /></message>
<message><source>Type</source><translation type="unfinished" /></message>
<message><source>Type the lengths of both legs.</source><translation type="unfinished" /></message>
<message><source>Typical values, to check against your stock: {}.</source><translation type="unfinished" /></message>
<message><source>Unequal limits</source><translation type="unfinished" /></message>
<message><source>Unfold</source><translation type="unfinished" /></message>
<message><source>Unfold all</source><translation type="unfinished" /></message>
<message><source>Uniform</source><translation type="unfinished" /></message>
<message><source>Units</source><translation type="unfinished" /></message>
<message><source>Unpin all</source><translation type="unfinished" /></message>
<message><source>Up</source><translation type="unfinished" /></message>
<message><source>Up from the die's top</source><translation type="unfinished" /></message>
<message><source>Up is towards the viewer of the drawing</source><translation type="unfinished" /></message>
<message><source>Use</source><translation type="unfinished" /></message>
<message><source>Use these errors, not the machine's</source><translation type="unfinished" /></message>
<message><source>Used</source><translation type="unfinished" /></message>
<message><source>Value</source><translation type="unfinished" /></message>
<message><source>View</source><translation type="unfinished" /></message>
<message><source>Wait for the search to end, or stop it.</source><translation type="unfinished" /></message>
<message><source>Wall</source><translation type="unfinished" /></message>
<message><source>Warnings</source><translation type="unfinished" /></message>
<message><source>Warnings ({count})</source><translation type="unfinished" /></message>
<message><source>Warnings under Findings: {count}.</source><translation type="unfinished" /></message>
<message><source>What both legs gain when the radius is not the expected one</source><translation type="unfinished" /></message>
<message><source>What each error takes. The dashed line is the limit.</source><translation type="unfinished" /></message>
<message><source>What is left, going back from the last stroke to the blank.</source><translation type="unfinished" /></message>
<message><source>What you see on a 90° bend whose radius equals the thickness</source><translation type="unfinished" /></message>
<message><source>Where along the bed the section is taken</source><translation type="unfinished" /></message>
<message><source>Which V to use, of a die that has several</source><translation type="unfinished" /></message>
<message><source>Which example?</source><translation type="unfinished" /></message>
<message><source>Who will cut the blank?</source><translation type="unfinished" /></message>
<message><source>Whole machine</source><translation type="unfinished" /></message>
<message><source>Width</source><translation type="unfinished" /></message>
<message><source>Width (y)</source><translation type="unfinished" /></message>
<message><source>Without the tang, which is inside the holder</source><translation type="unfinished" /></message>
<message><source>Working height</source><translation type="unfinished" /></message>
<message><source>Worst at</source><translation type="unfinished" /></message>
<message><source>Worst case</source><translation type="unfinished" /></message>
<message><source>Written: {path}</source><translation type="unfinished" /></message>
<message><source>Yield strength</source><translation type="unfinished" /></message>
<message><source>Your own materials, machines and tools are kept in {}</source><translation type="unfinished" /></message>
<message><source>Zone</source><translation type="unfinished" /></message>
<message><source>Zone width</source><translation type="unfinished" /></message>
<message><source>c (coarse)</source><translation type="unfinished" /></message>
<message><source>end</source><translation type="unfinished" /></message>
<message><source>f (fine)</source><translation type="unfinished" /></message>
<message><source>flatten {bends}</source><translation type="unfinished" /></message>
<message><source>how to bend {}</source><translation type="unfinished" /></message>
<message><source>inch</source><translation type="unfinished" /></message>
<message><source>left end</source><translation type="unfinished" /></message>
<message><source>m (medium)</source><translation type="unfinished" /></message>
<message><source>pre-bend {bends} to {angle}</source><translation type="unfinished" /></message>
<message><source>r/t from</source><translation type="unfinished" /></message>
<message><source>r/t up to</source><translation type="unfinished" /></message>
<message><source>the thickness</source><translation type="unfinished" /></message>
<message><source>to</source><translation type="unfinished" /></message>
<message><source>v (very coarse)</source><translation type="unfinished" /></message>
<message><source>{bends} to {angle}</source><translation type="unfinished" /></message>
<message><source>{bend}, between {parent} and {child}</source><translation type="unfinished" /></message>
<message><source>{count} others</source><translation type="unfinished" /></message>
<message><source>{flange} fixed</source><translation type="unfinished" /></message>
<message><source>{job} has not been planned yet.</source><translation type="unfinished" /></message>
<message><source>{model} holds several solids. Choose one, or cancel and click one of its faces.</source><translation type="unfinished" /></message>
<message><source>{model} is drawn with sharp corners. Which inner radius will it be bent to?</source><translation type="unfinished" /></message>
<message><source>{name} fails: {worst} against {limit}, over by {margin}.</source><translation type="unfinished" /></message>
<message><source>{name} holds: {worst} of {limit}, with {margin} to spare.</source><translation type="unfinished" /></message>
<message><source>{name} is out of tolerance: {share:.0%} of its limit.</source><translation type="unfinished" /></message>
<message><source>{name}, page {page} of {pages}</source><translation type="unfinished" /></message>
<message><source>{name}: check this tag</source><translation type="unfinished" /></message>
<message><source>{name}: {order} (stations: {stations}, flips: {flips})</source><translation type="unfinished" /></message>
<message><source>{punch} on {die}</source><translation type="unfinished" /></message>
<message><source>{stroke}: collides</source><translation type="unfinished" /></message>
<message><source>{tool}, reversed,</source><translation type="unfinished" /></message>
<message><source>{used} (automatic)</source><translation type="unfinished" /></message>
<message><source>{} (missing)</source><translation type="unfinished" /></message>
<message><source>{} (yours)</source><translation type="unfinished" /></message>
<message><source>{} die, opening {}, shoulder radius {}, {} high</source><translation type="unfinished" /></message>
<message><source>{} exists already. Replace it?</source><translation type="unfinished" /></message>
<message><source>{} has no corner between two straight edges.</source><translation type="unfinished" /></message>
<message><source>{} has no free straight edge there: select another.</source><translation type="unfinished" /></message>
<message><source>{} is not a length: separate segments by semicolons.</source><translation type="unfinished" /></message>
<message><source>{} more are listed in the part's Findings property.</source><translation type="unfinished" /></message>
<message><source>{} punch, tip radius {}, {} high</source><translation type="unfinished" /></message>
<message><source>← Operator</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_BasePlate</name>
<message><source>Base plate</source><translation type="unfinished" /></message>
<message><source>Start a part from a rectangle, or from the selected sketch</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Chamfer</name>
<message><source>Chamfer</source><translation type="unfinished" /></message>
<message><source>Chamfer or round each selected corner of a plate</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Cutout</name>
<message><source>Sketch a cut-out on the selected face, or cut the selected sketch</source><translation type="unfinished" /></message>
<message><source>Sketched cut-out</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Drawing</name>
<message><source>Drawing of the flat pattern</source><translation type="unfinished" /></message>
<message><source>Select a job. Makes a dimensioned TechDraw page of its flat pattern, which follows the part.</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_ExportDefinition</name>
<message><source>Export the part definition...</source><translation type="unfinished" /></message>
<message><source>Write a designed part's features and relations as JSON</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_ExportFlat</name>
<message><source>Export the flat pattern…</source><translation type="unfinished" /></message>
<message><source>Select a job to write its blank as DXF, SVG, STEP or IGES</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_ExportProgram</name>
<message><source>Export the program…</source><translation type="unfinished" /></message>
<message><source>Select a planned job to write its strokes as CSV</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_ExportResult</name>
<message><source>Export the result…</source><translation type="unfinished" /></message>
<message><source>Select a job to write its bends, blank and plan as JSON</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Findings</name>
<message><source>Findings</source><translation type="unfinished" /></message>
<message><source>Select a job to see which design rules its part breaks, and where</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Flat</name>
<message><source>Flat pattern</source><translation type="unfinished" /></message>
<message><source>Select a job to lay its blank, with mould lines, beside the model</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_FoldDrawing</name>
<message><source>Fold a drawing...</source><translation type="unfinished" /></message>
<message><source>Fold the selected sketch, or a DXF file, along its bend lines</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Hem</name>
<message><source>Fold each selected edge back, onto the side of the sheet selected</source><translation type="unfinished" /></message>
<message><source>Hem</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Hole</name>
<message><source>Cut a hole, or a grid of holes, where a face is clicked</source><translation type="unfinished" /></message>
<message><source>Hole</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_ImportJob</name>
<message><source>Read a job file…</source><translation type="unfinished" /></message>
<message><source>Select a job to give it a job file's settings, tolerances and pins</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Job</name>
<message><source>Job</source><translation type="unfinished" /></message>
<message><source>Select a sheet solid to find its thickness, flanges and bends, or a job to edit it</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Machines</name>
<message><source>Edit press brakes: size, force, back gauge and errors. Nothing need be selected.</source><translation type="unfinished" /></message>
<message><source>Machines…</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Materials</name>
<message><source>Edit materials, work K back from a test bend, and set the design rules' limits. Nothing need be selected.</source><translation type="unfinished" /></message>
<message><source>Materials…</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Notch</name>
<message><source>Cut a notch into each selected edge</source><translation type="unfinished" /></message>
<message><source>Notch</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_OpenExample</name>
<message><source>Open a tagged part that is ready to plan. Nothing need be selected.</source><translation type="unfinished" /></message>
<message><source>Open example…</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_OpenPart</name>
<message><source>Open a STEP, IGES or BREP file and start its job. Nothing need be selected.</source><translation type="unfinished" /></message>
<message><source>Open part…</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Plan</name>
<message><source>Plan the strokes</source><translation type="unfinished" /></message>
<message><source>Select a job to find the order, tools and gauges that hold its tolerances</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Play</name>
<message><source>Play the strokes</source><translation type="unfinished" /></message>
<message><source>Select a planned job to watch its strokes on the press brake, with collisions in red</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Relief</name>
<message><source>Add every relief that the design rules find missing, or relieve the selected wall</source><translation type="unfinished" /></message>
<message><source>Bend reliefs</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_SetupSheet</name>
<message><source>Select a planned job to print its set-up sheet, or save it as PDF or HTML</source><translation type="unfinished" /></message>
<message><source>Set-up sheet…</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Slot</name>
<message><source>Cut a slot or a window where a face is clicked</source><translation type="unfinished" /></message>
<message><source>Slot</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Tag</name>
<message><source>Click a reference face and a toleranced face, and type the tolerance</source><translation type="unfinished" /></message>
<message><source>Tag a tolerance</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Tolerances</name>
<message><source>Select a job to see each tolerance's margin and what consumes it</source><translation type="unfinished" /></message>
<message><source>Tolerance margins</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Tools</name>
<message><source>Edit punches and dies, or import one from a maker's DXF. Nothing need be selected.</source><translation type="unfinished" /></message>
<message><source>Tools…</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Unfold</name>
<message><source>Select a bend to unfold it, or a job to unfold all and see the allowances</source><translation type="unfinished" /></message>
<message><source>Unfold</source><translation type="unfinished" /></message>
</context>
<context><name>BendPlan_Wall</name>
<message><source>Bend a wall from each selected edge, on the side of the sheet selected</source><translation type="unfinished" /></message>
<message><source>Wall</source><translation type="unfinished" /></message>
</context>
<context><name>Workbench</name>
<message><source>BendPlan</source><translation type="unfinished" /></message>
<message><source>BendPlan design</source><translation type="unfinished" /></message>
<message><source>BendPlan library</source><translation type="unfinished" /></message>
<message><source>Design</source><translation type="unfinished" /></message>
</context>
</TS>
