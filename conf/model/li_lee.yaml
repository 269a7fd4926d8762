name: li_lee
