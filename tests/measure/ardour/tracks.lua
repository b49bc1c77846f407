-- Functions that build and select tracks in Ardour's window. daw_ardour.py loads them, and calls them by name.

function track_named(name)
  local route = Session:route_by_name(name)
  assert(not route:isnil(), "no track is named " .. name)
  return route:to_track()
end

-- Imports a MIDI or audio file as a region on a new track.
function import_track(name, path)
  local files = C.StringVector()
  files:push_back(path)
  Editor:do_import(
    files, Editing.ImportDistinctFiles, Editing.ImportAsTrack, ARDOUR.SrcQuality.SrcBest,
    ARDOUR.MidiTrackNameSource.SMFTrackNumber, ARDOUR.MidiTempoMapDisposition.SMFTempoIgnore,
    Temporal.timepos_t(0), ARDOUR.PluginInfo(), ARDOUR.Track(), false
  )
  local track = Session:get_remote_nth_route(Session:get_tracks():size() - 1)
  track:set_name(name)
  track:set_strict_io(true)
end

-- Puts a VST3 first on a track, and returns its class ID.
function insert_plugin(name, plugin)
  local insert = ARDOUR.LuaAPI.new_plugin(Session, plugin, ARDOUR.PluginType.VST3, "")
  assert(not insert:isnil(), "Ardour did not find " .. plugin)
  assert(track_named(name):add_processor_by_index(insert, 0, nil, true) == 0, "Ardour did not insert " .. plugin)
  return insert:to_insert():plugin(0):unique_id()
end

function load_preset(name, label)
  local plugin = track_named(name):nth_plugin(0):to_insert():plugin(0)
  local preset = plugin:preset_by_label(label)
  assert(preset and plugin:load_preset(preset), "Ardour did not load the preset " .. label)
end

-- Without its panner, a mono track feeds both outputs at unity gain.
function bypass_panner(name)
  track_named(name):panner_shell():set_bypassed(true)
end

-- Automates a parameter along a straight line from the first sample to `samples`.
function automate(name, label, from, to, samples)
  local insert = track_named(name):nth_plugin(0)
  local plugin = insert:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == label then
      local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
      local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index)
      points:add(Temporal.timepos_t(0), from, false, false)
      points:add(Temporal.timepos_t(samples), to, false, false)
      insert:to_automatable():automation_control(parameter, false):set_automation_state(ARDOUR.AutoState.Play)
      return
    end
  end
  error(name .. " has no parameter " .. label)
end

-- Selects a track, and shows its channel strip beside the timeline. Returns "midi" or "audio".
function show_strip(name)
  Editor:set_toggleaction("Editor", "show-editor-mixer", true)
  Editor:deselect_all()
  for _ = 1, Session:get_routes():size() do
    Editor:access_action("Editor", "select-next-route")
    if track_named(name):is_selected() then
      return track_named(name):to_midi_track():isnil() and "audio" or "midi"
    end
  end
  error("Ardour did not select " .. name)
end

function track_index(name)
  for index = 0, Session:get_tracks():size() - 1 do
    if Session:get_remote_nth_route(index):name() == name then
      return index
    end
  end
end

function region_count(name)
  return track_named(name):playlist():region_list():size()
end

function move_last_region_to_start(name)
  local last
  for region in track_named(name):playlist():region_list():iter() do
    last = region
  end
  last:set_position(Temporal.timepos_t(0))
end

-- Gives a track all of its plugin's outputs, and feeds one further stereo output to a new audio track.
function send_output(name, output, new_name)
  local track = track_named(name)
  track:set_strict_io(false)
  local insert = track:nth_plugin(0)
  local channels = ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2 * output + 2)
  assert(track:customize_plugin_insert(insert, 1, channels, insert:to_insert():natural_input_streams()))
  local last = ARDOUR.PresentationInfo.max_order
  local receiver = Session:new_audio_track(2, 2, nil, 1, new_name, last, ARDOUR.TrackMode.Normal, true):front()
  receiver:input():disconnect_all(nil)
  receiver:monitoring_control():set_value(ARDOUR.MonitorChoice.MonitorInput, PBD.GroupControlDisposition.NoGroup)
  track:panner_shell():set_bypassed(true)
  for side = 0, 1 do
    local port = track:output():audio(2 * output + side)
    port:disconnect_all()
    port:connect(receiver:input():audio(side):name())
  end
end
