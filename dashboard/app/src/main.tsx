import { render } from "preact";

import { App } from "./page/App";
import { initializeTheme } from "./page/theme";
import "uplot/dist/uPlot.min.css";
import "./styles/theme.css";
import "./styles/controls.css";
import "./styles/page.css";
import "./styles/components.css";
import "./styles/widgets.css";
import "./styles/runs.css";
import "./styles/run.css";
import "./styles/map.css";
import "./styles/inspector.css";
import "./styles/charts.css";
import "./styles/fleet.css";
import "./styles/start.css";
import "./styles/compare.css";

initializeTheme();
render(<App />, document.getElementById("app") ?? document.body);
