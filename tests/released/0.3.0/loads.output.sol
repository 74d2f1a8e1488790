Route #1: 3 9 0 6
Route #2: 5 10 1
Route #3: 7 4 8 2
Cost: 155.81695537692588
