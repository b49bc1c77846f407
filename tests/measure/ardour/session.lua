-- Makes and saves a session with one plugin, played by performer.lua, whose Output is automated down.
-- Arguments: the session's folder, the plugin's name, and a parameter with the value to give it.
local folder, name, parameter, value = table.unpack(arg)

AudioEngine:set_backend("None (Dummy)", "", "")
assert(create_session(folder, "test", 48000))
local track = Session:new_midi_track(
  ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2), false,
  ARDOUR.PluginInfo(), nil, nil, 1, "Track", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false
):front()
local performer = ARDOUR.LuaAPI.new_luaproc(Session, "Performer")
local insert = ARDOUR.LuaAPI.new_plugin(Session, name, ARDOUR.PluginType.VST3, "")
assert(not performer:isnil() and not insert:isnil(), "Ardour did not find " .. name)
assert(track:add_processor_by_index(performer, 0, nil, true) == 0)
assert(track:add_processor_by_index(insert, 1, nil, true) == 0)
performer:activate()

local function index_of(label)
  local plugin, index = insert:to_insert():plugin(0), 0
  for port = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_is_control(port) then
      if plugin:parameter_label(port) == label then
        return index
      end
      index = index + 1
    end
  end
  error("no parameter " .. label)
end

assert(ARDOUR.LuaAPI.set_processor_param(insert, index_of(parameter), tonumber(value)))
local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index_of("Output"))
for _, point in ipairs({ { 0, 0 }, { 96000, 0 }, { 100000, -60 }, { 192000, -60 } }) do
  points:add(Temporal.timepos_t(point[1]), point[2], false, true)
end
local output = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index_of("Output"))
insert:to_automatable():automation_control(output, false):set_automation_state(ARDOUR.AutoState.Play)
sleep(1)
assert(Session:save_state("", false, false, false, false, false) == 0)
close_session()
